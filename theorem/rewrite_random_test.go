package theorem_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/theorem/internal/rewrite"
)

func oneOf[T any](random *rand.Rand, all ...T) T { return all[random.IntN(len(all))] }

// randomStatement returns an access that may use the variables a and b, and may set one.
func randomStatement(random *rand.Rand) string {
	index, value, variable := random.IntN(2), oneOf(random, "1", "2", "a", "b + 1"), oneOf(random, "a", "b")
	order := oneOf(random, `"seqcst"`, `"acqrel"`)
	return oneOf(random, "", "", "", "", "if (a) ") + oneOf(random,
		fmt.Sprintf("%s = x[%d];", variable, index),
		fmt.Sprintf("%s = x[%d];", variable, index),
		fmt.Sprintf("x[%d] = %s;", index, value),
		fmt.Sprintf("x[%d] = %s;", index, value),
		fmt.Sprintf("%s = Atomics.load(x, %d, %s);", variable, index, order),
		fmt.Sprintf("Atomics.store(x, %d, %s, %s);", index, value, order),
		fmt.Sprintf("%s = Atomics.%s(x, %d, %s, %s);", variable, oneOf(random, "add", "exchange"), index, value, order),
		oneOf(random, variable+" = bytes[1];", "bytes[0] = "+value+";", "Atomics.fence("+order+");", variable+" = Atomics.compareExchange(x, 0, 0, 1);"),
	)
}

// randomRewrite returns a random fragment, and the same after a random edit.
func randomRewrite(random *rand.Rand) string {
	before := []string{randomStatement(random), randomStatement(random)}
	after, i := slices.Clone(before), random.IntN(2)
	switch random.IntN(6) {
	case 0:
		after = slices.Delete(after, i, i+1)
	case 1:
		after = slices.Insert(after, i, oneOf(random, before[i], "x[0];", randomStatement(random)))
	case 2:
		after[i] = randomStatement(random)
	default:
		slices.Reverse(after)
	}
	body := func(code []string) string {
		return "() => { let a = 0, b = 0; " + strings.Join(code, " ") + " return [a, b]; }"
	}
	return body(before) + ", " + body(after)
}

func TestNoContextContradictsAProvedRewrite(t *testing.T) {
	takesSeconds(t)
	random, tally := proptest.Random(t), proptest.Tally{}
	for !tally.Reaches(proptest.Tally{"proved": 10, "not proved": 1, "run": 1000}) {
		m, fragments := oneOf(random, jsmm.ECMA262, jsmm.ECMA262, jsmm.Revised, jsmm.AcqRelDraft), randomRewrite(random)
		claim := theorem.Rewrite(m, parseRewrite(t, fragments))
		proved, err := theorem.ProvesRewrite(t.Context(), claim, nil)
		if err != nil {
			t.Fatal(fragments, err)
		}
		if tally.Count("not proved", !proved); !tally.Count("proved", proved) {
			continue
		}
		if found := sample(t, claim, random, 120, tally); found != nil {
			t.Fatalf("under %v, only the second has %v:\n%s\n%s", m, found.Outcome, found.Before, found.After)
		}
	}
	t.Log(tally)
}

// sample returns the first of some random contexts that refutes a claim, or nil.
func sample(t *testing.T, claim theorem.Theorem, random *rand.Rand, contexts int, tally proptest.Tally) *rewrite.Refutation {
	sampler, err := replay.Of(claim).Rewrite.NewSampler(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for range contexts {
		found, ran, err := sampler.Try(t.Context(), random.IntN)
		if err != nil {
			t.Fatal(err)
		}
		if tally.Count("run", ran); found != nil {
			return found
		}
	}
	return nil
}

func TestAFalseFactAboutFragmentsIsContradicted(t *testing.T) {
	takesSeconds(t)
	for fragments, plant := range map[string]func(*fragment.Step){
		`() => [Atomics.load(x, 0), x[1]], () => { const b = x[1]; return [Atomics.load(x, 0), b]; }`: func(s *fragment.Step) { s.Kind.Mode = event.Unordered },
		`() => { x[0] = 1; bytes[0] = 2; }, () => { bytes[0] = 2; x[0] = 1; }`:                        func(s *fragment.Step) { s.Buffer = event.Block(s.Size) },
		`() => x[0], () => data.getInt32(0, true)`:                                                    func(s *fragment.Step) { s.TearFree = true },
	} {
		claim := theorem.Rewrite(jsmm.ECMA262, parseRewrite(t, fragments))
		if proved, err := theorem.ProvesRewrite(t.Context(), claim, plant); !proved {
			t.Fatalf("the false fact does not prove %s: %v", fragments, err)
		}
		if sample(t, claim, proptest.Random(t), 50_000, proptest.Tally{}) == nil {
			t.Errorf("nothing contradicts %s", fragments)
		}
	}
}

// The terms of an expression, as a circuit, must give what the front end gets by folding constants.
func TestOperatorsAgreeWithTheirTerms(t *testing.T) {
	random := proptest.Random(t)
	numbers := []int{0, 1, -1, 2, 31, 33, -128, 255, 1<<31 - 1, -1 << 31, 1<<32 + 5, 1<<53 - 1, 1 - 1<<53, 1<<52 + 1}
	expressions := []string{
		"-a", "~a", "!a", "++a", "--a", "Math.imul(a, b)", "(a + b) + b", "(a * 0) - (b * 0)", "(a * 0) + (b * 0)", "a ? 1 : b", "(a < b) + a",
		"BigInt(a) * BigInt(b) - 1n", "~BigInt(a) & BigInt(b)", "-BigInt(a) < b", "Int8Array.of(a)[0]", "Uint16Array.of(a)[0]",
		"new DataView(Int32Array.of(a).buffer).getInt16(1)",
	}
	for _, operator := range strings.Fields("+ - * & | ^ << >> >>> < <= > >= == != === !==") {
		expressions = append(expressions, "a "+operator+" b")
	}
	for range 2 * proptest.Factor() {
		for _, e := range expressions {
			a, b := oneOf(random, numbers...), oneOf(random, numbers...)
			only := fmt.Sprintf("(p, q) => p === %d && q === %d && ((a, b) => %s)", a, b, e)
			claim := theorem.Rewrite(jsmm.ECMA262, parseRewrite(t, fmt.Sprintf("%s(p, q), %[1]s(%d, %d)", only, a, b)))
			if proved, err := theorem.ProvesRewrite(t.Context(), claim, nil); !proved {
				t.Errorf("%s is not as folded for a = %d and b = %d: %v", e, a, b, err)
			}
		}
	}
}
