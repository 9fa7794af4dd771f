; TypeScript that Source Typed does not have. Like never.scm, these only choose the words.

(["interface" "enum" "namespace" "declare" "abstract" "satisfies" "keyof" "readonly"] @refused
 (#set! message "`{}` is TypeScript, but not Source Typed"))

((intersection_type) @refused (#set! message "intersection types are not part of Source Typed"))
((conditional_type) @refused (#set! message "conditional types are not part of Source Typed"))
((type_query) @refused (#set! message "`typeof` cannot stand in a type in Source Typed"))
((type_predicate) @refused (#set! message "type predicates are not part of Source Typed; use `boolean`"))
((optional_parameter) @refused (#set! message "optional parameters are not part of Source Typed"))
((non_null_expression) @refused (#set! message "`!` after an expression is not part of Source Typed"))
((type_assertion) @refused (#set! message "`<T>x` is not part of Source Typed; write `x as T`"))
((object_type) @refused (#set! message "object types are not part of Source Typed"))
((tuple_type) @refused (#set! message "tuple types are not part of Source Typed; use `Pair<A, B>`"))

((required_parameter value: (_)) @refused
 (#set! message "parameters cannot have default values in Source"))

([(function_declaration (type_parameters) @refused) (arrow_function (type_parameters) @refused)]
 (#set! message "generic functions are not part of Source Typed; use `any`"))
