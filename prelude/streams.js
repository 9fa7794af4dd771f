// The stream library. A stream is null, or a pair whose tail is a function that returns a stream.

function stream_tail(s) {
    return tail(s)();
}

function stream(...values) {
    return list_to_stream(list(...values));
}

function is_stream(val) {
    if (is_pair(val) && is_function(tail(val)) && arity(tail(val)) === 0) {
        return is_stream(tail(val)());
    } else {
        return is_null(val);
    }
}

function list_to_stream(xs) {
    return is_null(xs) ? null : pair(head(xs), () => list_to_stream(tail(xs)));
}

function stream_to_list(s) {
    return is_null(s) ? null : pair(head(s), stream_to_list(stream_tail(s)));
}

function stream_length(s) {
    return stream_length_from(s, 0);
}

function stream_length_from(s, count) {
    return is_null(s) ? count : stream_length_from(stream_tail(s), count + 1);
}

function stream_map(f, s) {
    return is_null(s) ? null : pair(f(head(s)), () => stream_map(f, stream_tail(s)));
}

function build_stream(f, n) {
    return build_stream_up(f, 0, n);
}

function build_stream_up(f, index, n) {
    return index >= n ? null : pair(f(index), () => build_stream_up(f, index + 1, n));
}

function stream_for_each(f, s) {
    if (is_null(s)) {
        return true;
    } else {
        f(head(s));
        return stream_for_each(f, stream_tail(s));
    }
}

function stream_reverse(s) {
    return stream_reverse_onto(s, null);
}

function stream_reverse_onto(s, done) {
    return is_null(s) ? done : stream_reverse_onto(stream_tail(s), pair(head(s), () => done));
}

function stream_append(s, t) {
    return is_null(s) ? t : pair(head(s), () => stream_append(stream_tail(s), t));
}

function stream_member(v, s) {
    return is_null(s) || v === head(s) ? s : stream_member(v, stream_tail(s));
}

function stream_remove(v, s) {
    return is_null(s) ? null
        : v === head(s) ? stream_tail(s)
        : pair(head(s), () => stream_remove(v, stream_tail(s)));
}

function stream_remove_all(v, s) {
    return is_null(s) ? null
        : v === head(s) ? stream_remove_all(v, stream_tail(s))
        : pair(head(s), () => stream_remove_all(v, stream_tail(s)));
}

function stream_filter(pred, s) {
    return is_null(s) ? null
        : pred(head(s)) ? pair(head(s), () => stream_filter(pred, stream_tail(s)))
        : stream_filter(pred, stream_tail(s));
}

function enum_stream(start, end) {
    return start > end ? null : pair(start, () => enum_stream(start + 1, end));
}

function integers_from(n) {
    return pair(n, () => integers_from(n + 1));
}

// The tail after the last element is left alone, as calling it might fail or never end.
function eval_stream(s, n) {
    return n === 0 ? null : pair(head(s), n === 1 ? null : eval_stream(stream_tail(s), n - 1));
}

function stream_ref(s, n) {
    return n === 0 ? head(s) : stream_ref(stream_tail(s), n - 1);
}
