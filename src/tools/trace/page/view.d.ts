// Stands for the language's own view, which `mod.rs` puts before the player.

export const view: import("../../../browser/view.js").View;
