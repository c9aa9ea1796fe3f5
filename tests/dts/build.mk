# SPDX-License-Identifier: GPL-2.0
# Tests of the overlays, their binding and the EEPROM images.

TESTS += $(wildcard tests/dts/test_*.sh)
