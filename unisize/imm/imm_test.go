package imm_test

import (
	"testing"

	"github.com/tearfree/tearfree/internal/testkit/notation"
	"github.com/tearfree/tearfree/unisize/imm"
)

// The verdicts follow from imm_s.v, imm_s_hb.v, imm_s_ppo.v and imm_bob.v in the IMM development. A
// comment names the clause that a pattern turns on.
var patterns = notation.Table{
	notation.Allowed: {
		"MP+po+po", "SB+po+po", "LB+po+po", "2+2W+po+po", "R+po+po", "S+po+po", "WRC+po+po", "IRIW+po+po",
		"LB+data+po", "MP+rel+po", "MP+po+acq", "MP+acq+rel", "WRC+data+acq",
		"SB+acq_rel+acq_rel", "SB+SC+po", "2+2W+acq_rel+acq_rel", "R+acq_rel+SC", "IRIW+acq_rel+acq_rel",
		"ppo ends at a write: MP+SC+addr",
		"ppo has no data-po: LB+data+data-Wz1",
		"ppo has no fri: LB+data+Wy2-Ry2-data",
		"release and acquire are not SC: Wx1_rel Ry0_acq | Wy1_rel Rx0_acq",
		"one access is not SC: Wx1_SC Ry0_SC | Wy1_SC Rx0_acq",
		"another thread's write ends rs: Wx1 Wy1_rel | Wy2 | Ry2_acq Rx0",
		"a weak RMW: Rx1 data Wy1 | Ry1 data Wz1_excl Wx1",
		"scb has no sb-hb on one location: Wx1_SC Wx2_rel | Rx2_acq Ry0_SC | Wy1_SC Rx0_SC",
	},
	"Coherence": {
		"MP+rel+acq", "MP+SC+SC", "S+rel+acq", "WRC+rel+acq", "WRC+SC+SC", "ISA2+rel+acq_rel+acq", "LB+SC+SC",
		"CoRR: Wx1 | Rx1 Rx0",
		"CoWW: Wx2 Wx1",
		"CoRW: Rx2 Wx1 | Wx2",
		"CoWR: Wx2 Rx1 | Wx1",
		"sw: Wx1 Wy1_rel | Ry1_acq Rx0",
		"SC accesses synchronise: Wx1 Wy1_SC | Ry1_SC Rx0",
		"rs, by a later write: Wx1 Wy1_rel Wy2 | Ry2_acq Rx0",
		"rs, by an RMW: Wx1 Wy1_rel | Ry1_excl rmw Wy2_excl | Ry2_acq Rx0",
	},
	"Atomicity": {"Rx0_excl rmw Wx2_excl | Wx1"},
	"No thin air": {
		"LB+data+data", "LB+addr+ctrl", "LB+rel+data", "LB+acq+data",
		"addr-po: LB+data+addr-Rz0",
		"rfi: LB+data+data-Wz1-Rz1-data",
		"after an exclusive read: Rx1 data Wy1 | Ry1_excl Wx1",
		"bob, after an acquire: Rx1 data Wy1 | Ry1_acq Wx1",
		"bob, before a release: Rx1 data Wy1 | Ry1 Wx1_rel",
		"bob, a write after a release: Rx2 data Wy1 | Ry1 Wx1_rel Wx2",
		"detour: Rx1 data Wy1 | Ry1 data Wz1 Rz2 data Wx1 | Wz2",
		"a strong RMW: Rx1 data Wy1 | Ry1 data Wz1_excl_locked Wx1",
		"psc-f: SB+SC+SC", "2+2W+SC+SC", "R+SC+SC", "IRIW+SC+SC", "RWC+SC+SC",
	},
	"SC": {
		"SB: Wx1_SC Ry0_SC | Wy1_SC Rx0_SC",
		"2+2W: Wx2_SC Wy1_SC | Wy2_SC Wx1_SC",
		"IRIW: Wx1_SC | Rx1_SC Ry0_SC | Wy1_SC | Ry1_SC Rx0_SC",
		"a fence against accesses: Wx1 SC Ry0 | Wy1_SC Rx0_SC",
		"scb, through hb elsewhere: Wx1_SC Wz1_rel | Rz1_acq Ry0_SC | Wy1_SC Rx0_SC",
	},
}

func TestClassicPatterns(t *testing.T) { notation.Check(t, imm.Model, patterns) }
