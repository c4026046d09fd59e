package litmus

import (
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/task"
)

// Notices says, a sentence each, where a model takes a program otherwise than it is written. A model
// without the acqrel order treats such accesses as SeqCst, as an engine would that ignores the extra
// argument, and one without fences ignores them. They also say what was assumed or left out
// in reading a model's file.
func Notices(p *Program, m Model) (notices []string) {
	if t, err := task.New(p.code(), m); err == nil {
		for _, note := range t.Model.Notes() {
			notices = append(notices, strings.TrimSuffix(note, "."))
		}
	}
	language, ok := m.(jsmm.Model)
	if !ok || p.orEmpty().Machine {
		return notices
	}
	has := model.Of(language).Language
	var acqRel, fences bool
	for _, code := range p.orEmpty().Codes() {
		for i := range code.Instrs {
			kind := code.Instrs[i].Kind()
			fences = fences || kind.Action == access.Fence
			acqRel = acqRel || kind.Mode == event.AcqRel && (kind.Action != access.Fence || has.Fences)
		}
	}
	if acqRel && !has.AcqRel {
		notices = append(notices, fmt.Sprintf(`%v has no "acqrel" order, and treats it as SeqCst`, m))
	}
	if fences && !has.Fences {
		notices = append(notices, fmt.Sprintf("%v has no fences, and ignores Atomics.fence", m))
	}
	return notices
}
