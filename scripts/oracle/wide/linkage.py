"""Ways to `$target` that only the linker or an attribute shows. See `calls` for the other `$words`."""

from .program import Recipe

# `$local` is an external function of HOME that calls the target.
LOCAL = "void $local($parameters) { $target($arguments); }\n"
LOCAL_HEAD = "void $local($parameters);\n"
SECOND_HEAD = "void $second($parameters);"
SECOND_CALL = "$second($arguments);"
STATIC = "static void $local($parameters) { $target($arguments); }\n"

LINKED_CALLS = {
    "linkage/function alias": Recipe(
        SECOND_CALL, header=SECOND_HEAD, home=STATIC + 'void $second($parameters) __attribute__((alias("$local")));'
    ),
    "linkage/function label": Recipe(
        SECOND_CALL, header=LOCAL_HEAD + 'void $second($parameters) __asm__("$local");', home=LOCAL
    ),
    "linkage/pragma weak": Recipe(
        SECOND_CALL, header=LOCAL_HEAD, home=LOCAL + "#pragma weak $second = $local\n" + SECOND_HEAD
    ),
    "linkage/function weakref": Recipe(
        SECOND_CALL,
        header=LOCAL_HEAD,
        home=LOCAL + 'static void $second($parameters) __attribute__((weakref("$local")));',
    ),
    "linkage/weak default": Recipe(
        "$local($arguments);", header=LOCAL_HEAD, home=LOCAL, other="__attribute__((weak)) void $local($parameters) {}"
    ),
    "linkage/weak default at home": Recipe(
        SECOND_CALL,
        header=LOCAL_HEAD + SECOND_HEAD,
        home=LOCAL + "__attribute__((weak)) void $second($parameters) {}",
        other="void $second($parameters) { $local($arguments); }",
    ),
    "linkage/unscanned/weak default": Recipe(
        SECOND_CALL,
        header=LOCAL_HEAD + SECOND_HEAD,
        home=LOCAL + "__attribute__((weak)) void $second($parameters) {}",
        outside="void $second($parameters) { $local($arguments); }",
    ),
    # Without optimisation, the call goes to the external definition.
    "linkage/inline definition": Recipe(
        SECOND_CALL,
        header=LOCAL_HEAD,
        home=LOCAL + "inline void $second($parameters) {}",
        other="void $second($parameters) { $local($arguments); }",
    ),
    "linkage/ifunc": Recipe(
        SECOND_CALL,
        home=STATIC + "static void *$resolve(void) { return (void *)$local; }\n"
        'void $second($parameters) __attribute__((ifunc("$resolve")));',
    ),
    "linkage/used table": Recipe(
        "$table[0]($arguments);", home="__attribute__((used)) static $Function *const $table[] = { $target };"
    ),
    "linkage/section": Recipe(
        "for ($Function **at = __start_$section; at != __stop_$section; at++) (*at)($arguments);",
        header="extern $Function *__start_$section[], *__stop_$section[];",
        home='__attribute__((used, section("$section"))) static $Function *$slot = $target;',
    ),
    "linkage/set by constructor": Recipe(
        "if ($hook) $hook($arguments);",
        home="static $Function *$hook;\n__attribute__((constructor)) static void $install(void) { $hook = $target; }",
    ),
    "linkage/set by init_array": Recipe(
        "if ($hook) $hook($arguments);",
        home="static $Function *$hook;\nstatic void $install(void) { $hook = $target; }\n"
        '__attribute__((used, section(".init_array"))) static void (*$slot)(void) = $install;',
    ),
}
