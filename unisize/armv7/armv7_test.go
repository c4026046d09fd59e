package armv7_test

import (
	"testing"

	"github.com/tearfree/tearfree/internal/testkit/notation"
	"github.com/tearfree/tearfree/unisize/armv7"
)

// herd7 7.57 with arm.cat allows just the patterns that are listed as allowed.
var patterns = notation.Table{
	notation.Allowed: {
		"MP+po+po", "SB+po+po", "LB+po+po", "2+2W+po+po", "R+po+po", "S+po+po", "WRC+po+po", "IRIW+po+po",
		"SB+dmb+po", "R+dmb+po", "R+po+dmb", "MP+dmb+po", "MP+po+addr", "MP+dmb+ctrl", "LB+data+po",
		"WRC+data+addr", "IRIW+addr+addr", "MP+dmb+isb", "MP+dmb+dmb_st", "SB+dmb_st+dmb_st", "SB+dsb_st+dmb",
		"LB+dmb_st+dmb_st", "WRC+dmb_st+addr", "WRC+data+dmb", "IRIW+dmb+addr", "RWC+addr+dmb",
		"a write after an RMW: Rx0_excl rmw Wx1_excl | Wx2",
		"PPOCA: MP+dmb+ctrl-Wz1-Rz1-addr",
		"RSW: MP+dmb+addr-Rz0-Rz0-addr",
		"addr-po to a read: MP+dmb+addr-Rz0",
		"data-po: LB+data+data-Wz1",
		"fri-rfi-data: LB+data+Wy2-Ry2-data",
		"addr-po-isb: MP+dmb+addr-Rz0-isb",
		"fri-rfi-ctrl-isb: MP+dmb+Wy2-Ry2-ctrl-isb",
	},
	"SC per location": {
		"CoRR: Wx1 | Rx1 Rx0",
		"CoWW: Wx2 Wx1",
		"CoRW: Rx2 Wx1 | Wx2",
		"CoWR: Wx2 Rx1 | Wx1",
	},
	"Atomicity": {
		"a write inside an RMW: Rx0_excl rmw Wx2_excl | Wx1",
	},
	"Observation": {
		"MP+dmb+dmb", "WRC+dmb+dmb", "MP+dmb+addr", "WRC+dmb+addr", "ISA2+dmb+data+addr", "MP+dmb+ctrl-isb",
		"MP+dsb+addr", "MP+dmb_st+addr", "MP+dsb_st+addr",
		"data-rfi: MP+dmb+data-Wz1-Rz1-addr",
		"addr-rfi: MP+dmb+addr-Wz1-Rz1-addr",
		"rdw: Wx1 dmb Wy1 | Ry1 addr Rz0 Rz1 addr Rx0 | Wz1",
		"detour: Wx1 dmb Wy1 | Ry1 data Wz1 Rz2 addr Rx0 | Wz2",
	},
	"Propagation": {
		"SB+dmb+dmb", "2+2W+dmb+dmb", "R+dmb+dmb", "S+dmb+dmb", "IRIW+dmb+dmb", "S+dmb+data", "S+dmb+ctrl",
		"SB+dsb+dsb", "2+2W+dmb_st+dmb_st", "R+dmb_st+dmb",
	},
	"No thin air": {
		"LB+dmb+dmb", "LB+addr+data", "LB+ctrl+ctrl",
		"addr-po to a write: LB+data+addr-Rz0",
	},
	"SC of exclusives": {
		"exclusives are SC: Rx1_excl rmw Wx2_excl Ry0_excl rmw Wy1_excl | Ry1_excl rmw Wy2_excl Rx0_excl rmw Wx1_excl",
	},
}

// With no lightweight fence, Propagation implies Observation.
func TestClassicPatterns(t *testing.T) { notation.Check(t, armv7.Model, patterns, "Observation") }
