// What Lazy declares instead of its namesakes in lists.js. A delayed argument that nothing
// forces would hold on to all the ones before it, so these force what they pass along.

function length_from(xs, count) {
    const next = count + 1;
    return is_null(xs) ? count : length_from(tail(xs), next);
}

function list_ref(xs, n) {
    if (n === 0) {
        return head(xs);
    } else {}
    const rest = tail(xs);
    return list_ref(rest, n - 1);
}
