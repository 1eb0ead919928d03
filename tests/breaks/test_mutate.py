"""The mutation operators change code, and nothing but code."""

import unittest

from mutate import mutations

SOURCE = """\
#include <a - 1.h>
#define LIMIT 0x0f
static const struct row rows[] = {
    { .low = A, .high = B },
};

/* a < b { */
static int first(struct s *s, int (*call)(int))
{
    if (!s->on && s->n < LIMIT)
        log("a == 1 }");
    s->bits &= ~BIT;
    return 2;
}

int second(void)
    __releases(lock)
{
    return pick(a, b) + c;
}
"""


def changes(*functions):
    return [(found.operator, found.line, found.after.strip())
            for found in mutations(SOURCE, functions or None)]


class Mutate(unittest.TestCase):
    def test_a_function_gets_each_change_that_applies(self):
        self.assertCountEqual(changes("first"), [
            ("condition", 10, "if (!s->on || s->n < LIMIT)"),
            ("condition", 10, "if (s->on && s->n < LIMIT)"),
            ("bound", 10, "if (!s->on && s->n <= LIMIT)"),
            ("call", 11, "(void)0;"),
            ("mask", 12, "s->bits |= ~BIT;"),
            ("mask", 12, "s->bits &= BIT;"),
            ("store", 12, "(void)0;"),
            ("constant", 13, "return 3;")])
        self.assertCountEqual(changes("second"), [
            ("swap", 19, "return pick(b, a) + c;"), ("arithmetic", 19, "return pick(a, b) - c;")])

    def test_tables_and_constants_outside_functions(self):
        self.assertCountEqual(set(changes()) - set(changes("first", "second")), [
            ("constant", 2, "#define LIMIT 0x0e"), ("swap", 4, "{ .low = B, .high = A },")])

    def test_a_change_applies_only_to_its_own_source(self):
        last = mutations(SOURCE, ["first"])[-1]
        self.assertEqual(last.apply(SOURCE), SOURCE.replace("return 2", "return 3"))
        with self.assertRaisesRegex(ValueError, "line 13"):
            last.apply("\n" + SOURCE)

    def test_an_unknown_function_is_refused(self):
        with self.assertRaisesRegex(ValueError, "third"):
            changes("first", "third")
