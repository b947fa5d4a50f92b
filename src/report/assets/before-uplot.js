// @ts-check
"use strict";

// uPlot reads this once, as it loads. At 1, it snaps lines to pixels too coarse for print.
window.devicePixelRatio = Math.max(2, window.devicePixelRatio);

