// @ts-check
"use strict";

// uPlot reads this once, as it loads. At 1, its canvases would print blurred.
window.devicePixelRatio = Math.max(2, window.devicePixelRatio);

