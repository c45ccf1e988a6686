package gic

import (
	"fmt"
	"math"
	"slices"

	"kalmanac/internal/table"
)

// A useless component seldom leads by more than the first of these, and hardly ever by the second.
const (
	fairLead  = 4
	clearLead = 10
)

// conclusion says in words which row leads, and whether by enough to tell.
func (c *Comparison) conclusion() string {
	sound := slices.DeleteFunc(slices.Clone(c.Rows), func(r Row) bool { return !r.Sound })
	switch len(sound) {
	case 0:
		return "No model is a basis for a choice."
	case 1:
		return sound[0].Model + " is the only model that is a basis for a choice, so there is nothing to compare it with."
	}
	first, second := sound[0], sound[1]
	text := fmt.Sprintf("%s leads %s by %s", first.Model, second.Model, table.Fixed(math.Abs(second.Delta), 1))
	switch {
	case second.Delta >= clearLead:
		text += ", which is clear."
	case second.Delta >= fairLead:
		text += ", which is fair evidence but not conclusive."
	case first.size() < second.size():
		text += ". That is too little to tell them apart, and the data give no reason to prefer the larger model."
	default:
		text += ", which is too little to tell them apart."
	}
	return text + againstSmaller(sound)
}

// againstSmaller warns that the best of many variants of one model, as of the dates of a
// break, leads a smaller model by chance.
func againstSmaller(sound []Row) string {
	first, variants := sound[0], 0
	for _, r := range sound {
		if r.size() == first.size() {
			variants++
		}
	}
	at := slices.IndexFunc(sound, func(r Row) bool { return r.size() < first.size() })
	if variants < 5 || at < 0 {
		return ""
	}
	lead, chance := sound[at].Delta, 2*math.Log(float64(variants))
	so := "more than"
	if lead < chance+fairLead {
		so = "not clearly more than"
	}
	return fmt.Sprintf(" It leads the smaller %s by %s, which is %s the %s that the best of %d models of one size can gain by chance.",
		sound[at].Model, table.Fixed(lead, 1), so, table.Fixed(chance, 1), variants)
}

// conclusion says which weight is chosen, and which others the data cannot tell from it.
func (t *Tuning) conclusion() string {
	text := "GIC chooses the weight " + table.Number(t.Weight) + "."
	var near []float64
	for i, r := range t.Rows {
		if r.Sound && r.Delta < fairLead {
			near = append(near, t.Weights[i])
		}
	}
	switch {
	case len(t.Rows) < 2:
		return text
	case len(near) < 2:
		return text + fmt.Sprintf(" No other weight that was tried comes within %d of it.", fairLead)
	}
	return text + fmt.Sprintf(" Its lead is too little to tell it from %d of the others, and together they run from %s to %s.",
		len(near)-1, table.Number(near[0]), table.Number(near[len(near)-1]))
}
