package cell

// A Kind says how a cell failed. Its text suits Jupyter's "ename".
type Kind string

// The kinds of failure.
const (
	CompileError Kind = "CompileError" // the cell did not run; this includes what is not supported
	Panic        Kind = "Panic"
	UnreadError  Kind = "Error" // an error that the cell did not look at
	Exit         Kind = "Exit"
	Interrupted  Kind = "Interrupted"
)

// An Error is the failure of a cell.
type Error struct {
	Kind    Kind
	Message string   // one line
	Report  []string // all that the user should see, the message included
}

func (e *Error) Error() string { return e.Message }
