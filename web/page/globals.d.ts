// What `bundle.js` supplies.

declare const MODULE_FILE: string;
declare const WORKER_SCRIPT: string;
/** The texts of the programs in `examples/`, by the names of their files. */
declare const EXAMPLE_FILES: Record<string, string>;
