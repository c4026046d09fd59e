package prose

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// mailDeed returns the words for a step that deals with messages.
func (n *narrator) mailDeed(s *story.Step) string {
	mail, message := n.program.Mail, s.Mail.Message
	switch {
	case s.Action == story.NoMessage:
		return "receiveMessageOnPort finds no message"
	case s.Action == story.Shut:
		return "closes a port"
	case s.Action == story.Stop:
		return "is terminated"
	case s.Action == story.Exit && message.Kind == value.Undefined:
		return "ends"
	}
	letter, content := mail.LetterOf(message), mail.Show(message)
	worker, to, from := "", "", ""
	if letter.Worker != event.NoThread {
		worker = NamingOf(n.program).Thread(letter.Worker)
	}
	if letter.Worker != event.NoThread && letter.Worker != s.Thread {
		to, from = " to "+worker, " from "+worker
	}
	if letter.Purpose == ir.Start && content != "undefined" {
		worker += " with " + content
	}
	if s.Action == story.Receive {
		return [...]string{
			ir.Data: "receives " + content + from, ir.Start: "starts", ir.Online: "hears that " + worker + " is online",
			ir.Failure: "receives the error " + content + from, ir.Ended: "hears that " + worker + " has exited with code " + content,
			ir.Closed: "hears that a port is closed",
		}[letter.Purpose]
	}
	return [...]string{
		ir.Data: "posts " + content + to, ir.Start: "starts " + worker, ir.Online: "is online", ir.Failure: "does not catch " + content,
		ir.Halt: "calls terminate on " + worker, ir.Ended: "exits with code " + content, ir.Closed: "closes a port",
	}[letter.Purpose]
}
