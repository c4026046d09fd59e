package lower

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/model"
)

// published holds the built-in schemes by name. A scheme is a plain struct, so nothing sees an edit being
// made, and only a comparison with the original can tell. It is written only while packages initialise.
var published = map[string]Scheme{}

// Publish records a built-in scheme. It must be called from an init function.
func Publish(s Scheme) {
	for _, f := range s.Fields() {
		*f.Steps = slices.Clone(*f.Steps) // a copy of the scheme shares its slices, and may assign to an element
	}
	published[s.Name] = s
}

// String returns the scheme's name, which is marked as edited if it is that of a built-in scheme with another
// target or other rows.
func (s Scheme) String() string {
	original, isBuiltIn := published[s.Name]
	if !isBuiltIn || model.Same(s.Target, original.Target) && slices.EqualFunc(s.rows(), original.rows(), slices.Equal) {
		return s.Name
	}
	return s.Name + model.Edited
}

// rows returns the steps of each field, in the order of Fields. An empty field has those of the field that
// stands in for it.
func (s Scheme) rows() (rows [][]event.Op) {
	byName := map[string][]event.Op{}
	for _, f := range s.Fields() {
		steps := *f.Steps
		if len(steps) == 0 {
			steps = byName[f.Instead]
		}
		byName[f.Name] = steps
		rows = append(rows, steps)
	}
	return rows
}
