const checked = n => n < 0 ? error("negative") : n;
const first = xs => head(xs);
const adder = n => x => x - n;
const sum = n => { const go = (i, total) => i > n ? total : go(i + 1, total + i); return go(1, 0); };
