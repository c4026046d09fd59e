package states

import "math/rand/v2"

// firstSample is how many states are expanded before the search first samples runs.
const firstSample = 1 << 16

// sampleRuns looks for a fault along random runs, for so many moves in all. Many threads that all differ fill
// the memory with the states of short runs, although most long runs may end in a fault.
// The choices are seeded, so the answer is the same every time.
func (s *search) sampleRuns(moves int) Result {
	const longestRun = 2000
	task := s.Task
	task.List, task.Progress, task.Budget = false, nil, 0
	task.MiB -= s.bytes() >> 20
	sampler, random := newSearch(s.ctx, task, &s.lessons), rand.New(rand.NewPCG(uint64(moves), 0))
	sampler.learnt = s.learnt
	sampler.begin()
	id, length := 0, 0
	for range moves {
		first := sampler.edges.len
		sampler.expand(id)
		sampler.tick()
		if sampler.stopped() {
			break
		}
		length++
		if sampler.edges.len == first || length == longestRun {
			id, length = 0, 0
		} else {
			id = int(*sampler.edges.at(first + random.IntN(sampler.edges.len-first)))
		}
	}
	return sampler.result
}
