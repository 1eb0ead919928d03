"""A family names a check by its id, which the compiler cannot check."""

import re
import unittest

from toolchain import SOURCE_DIR

FAMILIES = SOURCE_DIR / "core/judge/checker/families"
ID = r'"([a-z][a-z0-9-]*)"'


class Ids(unittest.TestCase):
    def setUp(self):
        text = "".join(file.read_text("utf-8") for file in FAMILIES.glob("*.c"))
        self.rows = re.findall(ID + r",\s+SEVERITY_", text)
        code = re.sub(ID + r",\s+SEVERITY_", "", text)
        asks = r"(?:source_lacks\(checker,|\.feature =)\s+" + ID
        self.features = set(re.findall(asks, code))
        code = re.sub(asks, "", code)
        self.named = {word for word in re.findall(ID, code) if "-" in word}
        self.named.update(re.findall(r"\(\s*checker,\s+" + ID, code))

    def test_no_id_has_two_rows(self):
        self.assertGreater(len(self.rows), 50)
        self.assertEqual(len(self.rows), len(set(self.rows)))

    def test_the_ids_that_are_reported_are_those_that_have_rows(self):
        self.assertEqual(self.named, set(self.rows))

    def test_the_excuses_name_checks_and_features_that_exist(self):
        excuses = (FAMILIES.parent / "excuses.c").read_text("utf-8")
        table = excuses[excuses.index("excuses[] = "):excuses.index("};")]
        traits = (SOURCE_DIR / "core/judge/scenario/traits.c").read_text("utf-8")
        features = set(re.findall(r"\t\{ " + ID, table))
        self.assertLessEqual(features, set(re.findall(r"\] = \{ " + ID, traits)))
        self.assertLessEqual(set(re.findall(ID, table)) - features, set(self.rows))
        self.assertLessEqual(self.features, features)


if __name__ == "__main__":
    unittest.main()
