; What only Source Typed has, and JavaScript's grammar can parse.

("typeof" @refused
 (#set! message "`typeof` is only in Source Typed; start with `--typed`, or type `:variant typed`")
 (#set! help "`is_number`, `is_string` and their kin test a value's kind in every variant"))
