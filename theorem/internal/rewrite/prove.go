package rewrite

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// mostAttempts is how many matches are tried for one choice of values. Each takes about a second.
const mostAttempts = 4

// A proof is the matches that have been tried.
type proof struct {
	*Claim
	solver sat.Solver
	tried  map[string]error
	cases  int
	lemmas []prove.Lemma
}

// Prove returns the lemmas that prove the claim for every context, whether it has a race or not.
func (c *Claim) Prove(ctx context.Context, solver sat.Solver) ([]prove.Lemma, error) {
	p := proof{Claim: c, solver: solver, tried: map[string]error{}}
	for i := range c.After.Paths {
		fresh := newCircuit(ctx).anyRun(&c.After.Paths[i])
		fresh.Require(fresh.isTaken())
		for {
			// Values that differ keep a match from fitting by chance.
			left, err := fresh.prefer(ctx, solver, sat.True, slices.Concat(fresh.distinctReads(), fresh.smallParameters(c.Parameters)))
			if err != nil {
				return nil, err
			}
			if left == nil {
				break
			}
			if err := p.cover(ctx, fresh, left); err != nil {
				return nil, err
			}
		}
	}
	return p.lemmas, nil
}

// cover proves a match that fits some values, and then excludes all that it fits.
func (p *proof) cover(ctx context.Context, fresh *run, values *sat.Assignment) error {
	var first error
	attempts := 0
	for m := range p.matches(fresh, values) {
		fits := m.fits(fresh, m.follow(fresh))
		if !values.Holds(fits) {
			continue
		}
		err := p.try(ctx, m, fresh.Path)
		if !prove.IsUnproved(err) {
			fresh.Require(fits.Not())
			return err
		}
		if attempts++; attempts == 1 {
			first = err
		} else if attempts == mostAttempts {
			break
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if first == nil {
		obligation := "Whatever the new fragment reads, the old one can make the same writes and give the same result"
		if len(fresh.opaque) > 0 {
			obligation += ". tearfree reasons exactly only about integers, and not about division, floats or strings"
		}
		return &prove.Failure{Obligation: obligation}
	}
	return first
}

func (p *proof) try(ctx context.Context, m *match, fresh *fragment.Path) error {
	r := rowOf(slices.Concat(m.Old, m.New)).replacement(m)
	claim := prove.Rewrite{Model: model.Of(p.Model), Scope: prove.Scope{Vocabulary: p.Vocabulary, Unaligned: true}, Replacement: r}
	if p.Vocabulary.Dependencies {
		claim.Dependencies = m.dependencies(fresh)
	}
	if len(m.Old)+len(m.New) == 0 {
		if p.Vocabulary.Dependencies && claim.Dependencies != prove.SameDependencies {
			return &prove.Failure{Obligation: "The results of the fragments depend on the same parameters"}
		}
		return nil
	}
	key := fmt.Sprint(*r, claim.Dependencies)
	if err, known := p.tried[key]; known {
		return err
	}
	lemmas, err := prove.ProveRewrite(ctx, claim, p.solver)
	if p.tried[key] = err; err != nil {
		return err
	}
	p.cases++
	for _, l := range lemmas {
		l.Goal.Name = fmt.Sprintf("Case %d, %s for %s. %s", p.cases, describe(r.New), describe(r.Old), l.Goal.Name)
		p.lemmas = append(p.lemmas, l)
	}
	return nil
}

func describe(events []sketch.Access) string {
	var names []string
	for _, e := range events {
		name := e.Kind.String()
		if e.Range.Size > 0 {
			name += fmt.Sprintf(" %d..%d", e.Range.Index, e.Range.End()-1)
		}
		names = append(names, name)
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// dependencies compares the two paths on the events that both have, and on what passes through them: from a
// parameter, or to the code after the fragment.
func (m *match) dependencies(fresh *fragment.Path) prove.Dependencies {
	twins, shared := m.Twins(), fragment.Inputs(0)
	pairs := [][2]fragment.Inputs{{m.old.BranchesOn, fresh.BranchesOn}}
	for i, part := range m.old.Result { // a context may use just one
		pairs = append(pairs, [2]fragment.Inputs{part.On, fresh.Result[i].On})
	}
	for i, j := range twins {
		if j >= 0 {
			a, b := m.old.Steps[i], fresh.Steps[j]
			pairs = append(pairs, [][2]fragment.Inputs{{a.Addr, b.Addr}, {a.Data, b.Data}, {a.Ctrl, b.Ctrl}}...)
			shared |= fragment.ReadBy(j)
		}
	}
	how := prove.SameDependencies
	for _, pair := range pairs {
		old, given := pair[0].Parameters(), pair[1].Parameters()|pair[1]&shared
		for i, j := range twins {
			if j >= 0 && pair[0]&fragment.ReadBy(i) != 0 {
				old |= fragment.ReadBy(j)
			}
		}
		if old&^given != 0 {
			return prove.OtherDependencies
		} else if old != given {
			how = prove.FewerDependencies
		}
	}
	return how
}
