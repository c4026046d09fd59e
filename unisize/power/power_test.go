package power_test

import (
	"testing"

	"github.com/tearfree/tearfree/internal/testkit/notation"
	"github.com/tearfree/tearfree/unisize/power"
)

// herd7 7.57 with ppc.cat allows just the patterns that are listed as allowed.
var patterns = notation.Table{
	notation.Allowed: {
		"MP+po+po", "SB+po+po", "LB+po+po", "2+2W+po+po", "R+po+po", "S+po+po", "WRC+po+po", "IRIW+po+po",
		"SB+sync+po", "R+sync+po", "R+po+sync", "MP+lwsync+po", "MP+po+addr", "MP+lwsync+ctrl", "LB+data+po",
		"WRC+data+addr", "IRIW+addr+addr", "MP+lwsync+isync", "SB+lwsync+lwsync", "SB+sync+lwsync",
		"R+lwsync+sync", "R+lwsync+lwsync", "IRIW+lwsync+lwsync", "IRIW+sync+addr", "RWC+addr+sync",
		"RWC+lwsync+sync", "WRC+data+sync", "MP+sync+eieio", "SB+eieio+eieio", "LB+eieio+eieio",
		"WRC+eieio+addr",
		"a write after an RMW: Rx0_excl rmw Wx1_excl | Wx2",
		"PPOCA: MP+lwsync+ctrl-Wz1-Rz1-addr",
		"RSW: MP+lwsync+addr-Rz0-Rz0-addr",
		"addr-po to a read: MP+lwsync+addr-Rz0",
		"data-po: LB+data+data-Wz1",
		"addr-po-isync: MP+lwsync+addr-Rz0-isync",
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
		"MP+sync+sync", "WRC+sync+sync", "MP+lwsync+addr", "WRC+lwsync+addr", "ISA2+lwsync+data+addr",
		"MP+lwsync+ctrl-isync", "MP+lwsync+lwsync", "MP+eieio+addr",
		"data-rfi: MP+lwsync+data-Wz1-Rz1-addr",
		"addr-rfi: MP+lwsync+addr-Wz1-Rz1-addr",
		"rdw: Wx1 lwsync Wy1 | Ry1 addr Rz0 Rz1 addr Rx0 | Wz1",
		"detour: Wx1 lwsync Wy1 | Ry1 data Wz1 Rz2 addr Rx0 | Wz2",
		"fri-rfi-ctrl-isync: MP+lwsync+Wy2-Ry2-ctrl-isync",
	},
	"Propagation": {
		"SB+sync+sync", "2+2W+sync+sync", "R+sync+sync", "S+sync+sync", "IRIW+sync+sync", "S+lwsync+data",
		"S+lwsync+ctrl", "2+2W+lwsync+lwsync", "RWC+sync+sync", "2+2W+eieio+eieio", "S+eieio+data",
	},
	"No thin air": {
		"LB+sync+sync", "LB+addr+data", "LB+ctrl+ctrl", "LB+lwsync+lwsync",
		"addr-po to a write: LB+data+addr-Rz0",
		"fri-rfi-data: LB+data+Wy2-Ry2-data",
	},
	"SC of exclusives": {
		"exclusives are SC: Rx1_excl rmw Wx2_excl Ry0_excl rmw Wy1_excl | Ry1_excl rmw Wy2_excl Rx0_excl rmw Wx1_excl",
	},
}

func TestClassicPatterns(t *testing.T) { notation.Check(t, power.Model, patterns) }
