package peer

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"testing"

	"kalmanac/internal/testenv"
)

// ask gives a question to a Python script as JSON, and returns what it prints.
func ask[Answers any](t *testing.T, script string, question any) (answers Answers) {
	input, err := json.Marshal(question)
	if err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), testenv.Python(t, "statsmodels"), script)
	command.Stdin, command.Stderr = bytes.NewReader(input), os.Stderr
	output, err := command.Output()
	if err == nil {
		err = json.Unmarshal(output, &answers)
	}
	if err != nil {
		t.Fatal(err)
	}
	return answers
}
