package execution

import (
	"encoding/json"
	"fmt"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/format"
)

var header = format.Header{Format: "tearfree-execution", Version: 1}

type document struct {
	format.Header
	Events []storedEvent `json:"events"`
	ASW    []event.Pair  `json:"asw,omitempty"`
	Tot    []event.ID    `json:"tot,omitempty"`
}

type storedEvent struct {
	event.Event
	From []event.ID `json:"from,omitempty"`
}

// MarshalJSON writes a well-formed execution in the versioned format of docs/formats.md.
func (x Execution) MarshalJSON() ([]byte, error) {
	if err := x.WellFormed(); err != nil {
		return nil, err
	}
	d := document{header, make([]storedEvent, len(x.Events)), x.ASW, x.Tot}
	for id, e := range x.Events {
		if d.Events[id].Event = e; e.IsRead() {
			d.Events[id].From = x.RBF[id]
		}
	}
	return json.Marshal(d)
}

// UnmarshalJSON reads the format of [Execution.MarshalJSON], and refuses an ill-formed execution.
func (x *Execution) UnmarshalJSON(data []byte) error {
	d, err := format.Decode[document](data, header)
	if err != nil {
		return fmt.Errorf("reading an execution: %w", err)
	}
	read := Execution{ASW: d.ASW, Tot: d.Tot}
	for _, e := range d.Events {
		read.Events, read.RBF = append(read.Events, e.Event), append(read.RBF, e.From)
	}
	if err := read.WellFormed(); err != nil {
		return err
	}
	*x = read
	return nil
}
