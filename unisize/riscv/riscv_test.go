package riscv_test

import (
	"strings"
	"testing"

	"github.com/tearfree/tearfree/internal/testkit/notation"
	"github.com/tearfree/tearfree/unisize/riscv"
)

// herd7 7.57 with riscv.cat allows just the patterns that are listed as allowed.
var patterns = notation.Table{
	notation.Allowed: {
		"MP+po+po", "SB+po+po", "LB+po+po", "2+2W+po+po", "R+po+po", "S+po+po", "WRC+po+po", "IRIW+po+po",
		"SB+rw,rw+po", "R+rw,rw+po", "R+po+rw,rw", "MP+w,w+po", "MP+po+addr", "MP+w,w+ctrl", "LB+data+po",
		"WRC+w,w+addr", "MP+r,r+r,r", "MP+w,w+w,w", "SB+rw,w+rw,w", "SB+r,rw+r,rw", "LB+w,r+r,w", "SB+tso+tso",
		"R+tso+tso",
		"a write after an RMW: Rx0_excl rmw Wx1_excl | Wx2",
		"PPOCA: MP+w,w+ctrl-Wz1-Rz1-addr",
		"RSW: MP+w,w+addr-Rz0-Rz0-addr",
		"addr-po to a read: MP+w,w+addr-Rz0",
		"data-po: LB+data+data-Wz1",
		"fri-rfi-data: LB+data+Wy2-Ry2-data",
		"rule 12 stops at a second write: LB+data+data-Wz1-Wz2-Rz2-data",
		"rule 2 stops at a write: MP+w,w+Wy2-Ry2-addr",
		"not rule 3: Wx1 rw,rw Ry0 | Wy1 Ry1 addr Rx0",
		"aq and rl swapped: Wx1 RMWy01_acq | RMWy12_rel Rx0",
		"RCpc is not rule 7: Wx1_rel Ry0_acq | Wy1_rel Rx0_acq",
		"bare AMOs: RMWx01 Ry0 | RMWy01 Rx0",
		"sc.aq: Wx1 rw,rw Ry0 | Ry0_excl rmw Wy1_acq_excl Rx0",
		"lr.rl: Wx1 Ry0_rel_excl | Wy1 rw,rw Rx0",
	},
	"SC per location": {
		"CoRR: Wx1 | Rx1 Rx0",
		"CoWW: Wx2 Wx1",
		"CoRW: Rx2 Wx1 | Wx2",
		"CoWR: Wx2 Rx1 | Wx1",
		"a write inside an AMO: RMWx02 | Wx1",
	},
	"Atomicity": {
		"a write inside an RMW: Rx0_excl rmw Wx2_excl | Wx1",
	},
	"Global memory order": {
		"MP+rw,rw+rw,rw", "SB+rw,rw+rw,rw", "LB+rw,rw+rw,rw", "2+2W+rw,rw+rw,rw", "R+rw,rw+rw,rw",
		"S+rw,rw+rw,rw", "WRC+rw,rw+rw,rw", "IRIW+rw,rw+rw,rw", "MP+w,w+addr", "LB+addr+data", "LB+ctrl+ctrl",
		"S+w,w+data", "S+w,w+ctrl", "WRC+data+addr", "IRIW+addr+addr", "ISA2+w,w+data+addr", "MP+w,w+r,r",
		"MP+rw,w+r,rw", "SB+w,r+w,r", "LB+r,w+r,w", "MP+tso+tso", "LB+tso+tso", "2+2W+tso+tso", "IRIW+tso+tso",
		"data-rfi: MP+w,w+data-Wz1-Rz1-addr",
		"addr-rfi: MP+w,w+addr-Wz1-Rz1-addr",
		"rdw: Wx1 w,w Wy1 | Ry1 addr Rz0 Rz1 addr Rx0 | Wz1",
		"detour: Wx1 w,w Wy1 | Ry1 data Wz1 Rz2 addr Rx0 | Wz2",
		"addr-po to a write: LB+data+addr-Rz0",
		"rule 1, read to write: Wx2 w,w Wy1 | Ry1 Wy2 | Ry2 data Wx1",
		"rule 3, AMO: Wx1 rw,rw Ry0 | RMWy01 Ry1 addr Rx0",
		"rule 3, SC: Wx1 rw,rw Ry0 | Ry0_excl rmw Wy1_excl Ry1 addr Rx0",
		"rule 5: Wx1 w,w Wy1 | Ry1_acq Rx0",
		"rule 6: Wx1 Wy1_rel | Ry1 addr Rx0",
		"rules 5 and 6 on AMOs: Wx1 RMWy01_rel | RMWy12_acq Rx0",
		"rule 7: RMWx01_rel Ry0_acq_excl | RMWy01_rel Rx0_acq_excl",
		"AMOs with both bits: RMWx01_acq_rel Ry0 | RMWy01_acq_rel Rx0",
		"rule 8: Wx2 w,w Wy1 | Ry1_excl rmw Wy2_excl | Ry2 data Wx1",
		"sc.aq.rl: Wx1 rw,rw Ry0 | Ry0_excl rmw Wy1_acq_rel_excl Rx0",
		"lr.aq.rl: Wx1 Ry0_acq_rel_excl | Wy1 rw,rw Rx0",
	},
}

func TestClassicPatterns(t *testing.T) {
	// Spell "fence r,rw" as the attributes pr_sr_sw.
	fences := strings.NewReplacer("rw,", "pr_pw,", "r,", "pr,", "w,", "pw,")
	successors := strings.NewReplacer(",rw", "_sr_sw", ",r", "_sr", ",w", "_sw")
	spelled := notation.Table{}
	for verdict, list := range patterns {
		for _, s := range list {
			spelled[verdict] = append(spelled[verdict], successors.Replace(fences.Replace(s)))
		}
	}
	notation.Check(t, riscv.Model, spelled)
}
