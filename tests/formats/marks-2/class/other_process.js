const checked = n => n < 0 ? error("negative") : n;
const first = xs => head(xs);
const adder = n => x => x + n;
const sum = n => n === 0 ? 0 : n + sum(n - 1);
