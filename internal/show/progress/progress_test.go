package progress

import (
	"context"
	"fmt"
	"slices"
	"testing"
)

func TestOnlyTheOuterTaskReportsAndEndsOnce(t *testing.T) {
	var heard []string
	ctx := With(context.Background(), func(task string, done, total int) {
		heard = append(heard, fmt.Sprint(task, " ", done, "/", total))
	})
	ctx, outer := Start(ctx, "outer", 3)
	_, inner := Start(ctx, "inner", 2)
	inner.Step()
	inner.End()
	outer.Step()
	outer.End()
	outer.End()
	if want := []string{"outer 0/3", "outer 1/3", "outer 3/3"}; !slices.Equal(heard, want) {
		t.Errorf("heard %q, want %q", heard, want)
	}
}
