"""Where the decoder and Linux's drm_dp.h use the same name, they mean the same address or bit."""

import json
import re
from pathlib import Path

import rig

REGISTER = re.compile(r"#define\s+DP_(\w+)\s+(0x[0-9a-fA-F]{3,5})\b")
BIT = re.compile(r"#\s*define\s+DP_(\w+)\s+(?:\(1 ?<< ?([0-7])\)|BIT\(([0-7])\))")


def read_header():
    """Maps each register's name to its address, and to its one-bit fields by name."""
    commands = json.loads((rig.BUILD / "linux" / "compile_commands.json").read_text())
    folders = {folder for entry in commands
               for folder in re.findall(r" (?:-I|-isystem )(\S+)", entry["command"])}
    paths = (Path(folder, "drm/display/drm_dp.h") for folder in sorted(folders))
    registers, bits = {}, {}
    for line in next(filter(Path.exists, paths)).read_text().splitlines():
        if match := REGISTER.match(line):
            registers[match[1]] = int(match[2], 16), (bits := {})
        elif match := BIT.match(line):
            bits[match[1]] = 1 << int(match[2] or match[3])
    return registers


class RegisterNames(rig.TestCase):
    def decode(self, addresses):
        """The words of each line about a read of one set bit, by address and value."""
        (self.folder / "dmesg").write_text("".join(
            f"[drm:drm_dp_dpcd_read] DPDDC-A: 0x{address:05x} AUX -> (ret=  1) {1 << bit:02x}\n"
            for bit in range(8) for address in sorted(addresses)))
        lines = re.findall(r" read +(\w{5})h +(\w\w) +(.*)", self.dpsink("decode", "dmesg").stdout)
        self.assertEqual(len(lines), 8 * len(addresses))
        return {(int(address, 16), int(value, 16)): re.findall(r"[\w+]+", text)
                for address, value, text in lines}

    def test_shared_names_agree(self):
        registers = read_header()
        decoded = self.decode({address for address, _ in registers.values()})
        same_registers, same_bits = set(), 0
        for (address, value), (name, *words) in decoded.items():
            if name not in registers:
                continue
            same_registers.add(name)
            with self.subTest(name, value=value):
                self.assertEqual(address, registers[name][0])
                for word in set(words) & set(registers[name][1]):
                    same_bits += 1
                    self.assertEqual(value, registers[name][1][word], word)
        print(f"{len(same_registers)} registers and {same_bits} bits have Linux's names")
        self.assertGreater(min(len(same_registers), same_bits), 50)
