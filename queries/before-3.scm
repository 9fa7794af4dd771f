; What chapter 3 brings, and chapters 1 and 2 therefore refuse.

("let" @refused
 (#set! construct "`let`")
 (#set! help "declare the name with `const`"))

((assignment_expression) @refused
 (#set! construct "assignment")
 (#set! help "to compare, write `===`; to declare a name, write `const`"))

((array) @refused
 (#set! construct "an array"))

((subscript_expression) @refused
 (#set! construct "array access"))

((while_statement) @refused
 (#set! construct "a `while` loop")
 (#set! help "a function that calls itself can repeat things"))

((for_statement) @refused
 (#set! construct "a `for` loop")
 (#set! help "a function that calls itself can repeat things"))

("..." @refused
 (#set! construct "`...`"))

((if_statement !alternative) @refused
 (#set! construct "`if` without `else`")
 (#set! help "add an `else` branch, even an empty one: `else {}`"))
