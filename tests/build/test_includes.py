"""Includes run one way through the folders, by path from the root, and form no circle."""

import graphlib
import re
import unittest

from toolchain import SOURCE_DIR

# A file may include from its own folder and from those before it.
ORDER = ["dpcd", "edid", "core/include", "core/base", "core/model", "core/wire", "core/sink",
         "core/import", "core/emulator", "core/source", "core/judge", "core/record", "transports",
         "cli", "tests"]
# It is built by itself, in its own folder.
KERNEL_MODULE = "transports/linux/module/"
INCLUDE = re.compile(r'^\s*#\s*include\s*([<"])([^>"]+)', re.MULTILINE)


def rank(path):
    path = re.sub("^dpsink/", "core/include/dpsink/", path)
    return next((at for at, folder in enumerate(ORDER) if path.startswith(folder + "/")), None)


def bad_includes(file, text):
    bad = []
    for quote, path in INCLUDE.findall(text):
        is_relative = ".." in path or (rank(path) is None and quote == '"')
        if is_relative or (rank(path) or 0) > rank(file):
            bad.append(path)
    return bad


def sources(*folders):
    files = {str(file.relative_to(SOURCE_DIR)): file.read_text("utf-8")
             for folder in folders for file in (SOURCE_DIR / folder).rglob("*.[ch]")}
    assert files, folders
    return {file: text for file, text in files.items() if not file.startswith(KERNEL_MODULE)}


def module_of(path):
    """A header and its .c file are one module."""
    return path[:-2]


def sink_folder_of(path):
    """A part's state.h is data that lies under all the parts, and so stands alone."""
    in_folder = re.fullmatch(r"(core/sink/\w+)/(?!state\.h).*", path)
    return in_folder[1] + "/" if in_folder else module_of(path)


def find_circle(files, node_of=module_of):
    """A circle of includes between groups of files, or None."""
    graph = {}
    for file, text in files.items():
        included = {node_of(path) for _, path in INCLUDE.findall(text)}
        graph.setdefault(node_of(file), set()).update(included - {node_of(file)})
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


class Includes(unittest.TestCase):
    def test_includes_follow_the_order_of_the_folders(self):
        for file, text in sources("dpcd", "edid", "core", "transports", "cli").items():
            with self.subTest(file):
                self.assertIsNotNone(rank(file), "its folder has no place in the order")
                self.assertEqual(bad_includes(file, text), [])

    def test_the_sources_that_users_run_see_only_the_public_headers(self):
        for file, text in sources("fixtures/sources").items():
            with self.subTest(file):
                private = [path for _, path in INCLUDE.findall(text)
                           if rank(path) not in (None, ORDER.index("core/include"))]
                self.assertEqual(private, [])

    def test_the_sink_has_no_circle(self):
        files = sources("core/sink")
        self.assertIsNone(find_circle(files))
        self.assertIsNone(find_circle(files, sink_folder_of))

    def test_a_circle_between_folders_is_caught(self):
        files = {"core/sink/a/one.c": '#include "core/sink/b/one.h"',
                 "core/sink/b/two.c": '#include "core/sink/a/two.h"'}
        self.assertIsNone(find_circle(files))
        self.assertTrue(find_circle(files, sink_folder_of))

    def test_upward_and_relative_includes_are_caught(self):
        text = ('#include <stdint.h>\n#include "dpcd/aux.h"\n#include "core/sink/sink.h"\n'
                '#include <dpsink/dpsink.h>\n#include "map.h"\n#include "dpcd/../cli/main.h"\n')
        self.assertEqual(bad_includes("core/model/event.h", text),
                         ["core/sink/sink.h", "map.h", "dpcd/../cli/main.h"])

    def test_a_circle_is_caught(self):
        self.assertTrue(find_circle({"a.c": '#include "b.h"', "b.h": '#include "a.h"'}))
        self.assertIsNone(find_circle({"a.c": '#include "a.h"\n#include "b.h"', "b.h": ""}))
