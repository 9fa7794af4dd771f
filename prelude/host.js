// The host functions of the WebAssembly dialect that are not in Source's library.

// The number that the longest readable start of the text spells. `math_max` converts as JavaScript does.
function $parse_float(text) {
    let best = NaN;
    let start = "";
    for (let index = 0; is_string(char_at(text, index)); index = index + 1) {
        const letter = char_at(text, index);
        const is_blank = start === "" && math_max(letter) === 0 && letter !== "0";
        start = is_blank ? start : start + letter;
        const number = math_max(start);
        if (letter === "x" || letter === "X" || letter === "o" || letter === "O" || letter === "b" || letter === "B") {
            return best;
        } else if (!is_blank && number === number) {
            best = number;
        }
    }
    return best;
}
