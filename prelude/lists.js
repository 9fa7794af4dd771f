// The list library. Each paragraph declares one name, and is parsed only if a program needs it.
// A helper has the name of the function it serves and one more word, which error messages rely on.
//
// The functions recurse as the book's do, because students step through them and both engines
// keep their frames on the heap. Written so, most of them are also right for infinite lazy lists.

function equal(x, y) {
    return is_pair(x)
        ? is_pair(y) && equal(head(x), head(y)) && equal(tail(x), tail(y))
        : equal_leaves(x, y);
}

// Before chapter 3, === takes only two numbers or two strings.
function equal_leaves(x, y) {
    return is_number(x) ? is_number(y) && x === y
        : is_string(x) ? is_string(y) && x === y
        : is_null(x) ? is_null(y)
        : is_undefined(x) ? is_undefined(y)
        : is_boolean(x) ? is_boolean(y) && (x ? y : !y)
        : is_function(x) ? is_function(y) && x === y
        : x === y;
}

function length(xs) {
    return length_from(xs, 0);
}

function length_from(xs, count) {
    return is_null(xs) ? count : length_from(tail(xs), count + 1);
}

function map(f, xs) {
    return is_null(xs) ? null : pair(f(head(xs)), map(f, tail(xs)));
}

function build_list(f, n) {
    return build_list_down(f, n - 1, null);
}

function build_list_down(f, index, built) {
    return index < 0 ? built : build_list_down(f, index - 1, pair(f(index), built));
}

function for_each(f, xs) {
    if (is_null(xs)) {
        return true;
    } else {
        f(head(xs));
        return for_each(f, tail(xs));
    }
}

function reverse(xs) {
    return reverse_onto(xs, null);
}

function reverse_onto(xs, done) {
    return is_null(xs) ? done : reverse_onto(tail(xs), pair(head(xs), done));
}

function append(xs, ys) {
    return is_null(xs) ? ys : pair(head(xs), append(tail(xs), ys));
}

function member(v, xs) {
    return is_null(xs) || v === head(xs) ? xs : member(v, tail(xs));
}

function remove(v, xs) {
    return is_null(xs) ? null
        : v === head(xs) ? tail(xs)
        : pair(head(xs), remove(v, tail(xs)));
}

function remove_all(v, xs) {
    return is_null(xs) ? null
        : v === head(xs) ? remove_all(v, tail(xs))
        : pair(head(xs), remove_all(v, tail(xs)));
}

function filter(pred, xs) {
    return is_null(xs) ? null
        : pred(head(xs)) ? pair(head(xs), filter(pred, tail(xs)))
        : filter(pred, tail(xs));
}

function enum_list(start, end) {
    return start > end ? null : pair(start, enum_list(start + 1, end));
}

function list_ref(xs, n) {
    return n === 0 ? head(xs) : list_ref(tail(xs), n - 1);
}

function accumulate(f, initial, xs) {
    return is_null(xs) ? initial : f(head(xs), accumulate(f, initial, tail(xs)));
}

function __access_named_export__(named_exports, lookup_name) {
    const found = filter(entry => head(entry) === lookup_name, named_exports);
    return is_null(found) ? undefined : tail(head(found));
}

function __access_export__(exports, lookup_name) {
    return lookup_name === "default"
        ? head(exports)
        : __access_named_export__(tail(exports), lookup_name);
}
