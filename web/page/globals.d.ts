// What `bundle.js` supplies.

declare const MODULE_FILE: string;
declare const WORKER_SCRIPT: string;

declare module "*.cw" {
  const text: string;
  export default text;
}
declare module "*.bueue" {
  const text: string;
  export default text;
}
declare module "*.cue" {
  const text: string;
  export default text;
}
declare module "*.clm" {
  const text: string;
  export default text;
}
declare module "*.ul" {
  const text: string;
  export default text;
}
