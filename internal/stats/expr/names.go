package expr

import (
	"strings"
	"unicode/utf8"
)

// greek spells the letters for which LaTeX has a command.
var greek = map[string]string{
	"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta", "θ": "theta",
	"ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma",
	"τ": "tau", "υ": "upsilon", "φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega",
	"Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Ξ": "Xi", "Π": "Pi", "Σ": "Sigma", "Φ": "Phi",
	"Ψ": "Psi", "Ω": "Omega",
}

func spelledOut(name string) string {
	if spelled, ok := greek[name]; ok {
		return spelled
	}
	return name
}

// NameLaTeX sets a name of a Graph as on paper: rho as ρ, a1 and a_max with a subscript.
func NameLaTeX(name string) string {
	stem, index, found := strings.Cut(name, "_")
	if !found {
		stem = strings.TrimRight(name, "0123456789")
		index = name[len(stem):]
	}
	if stem == "" || index == "" {
		return wordLaTeX(name)
	}
	return wordLaTeX(stem) + "_{" + wordLaTeX(index) + "}"
}

func wordLaTeX(word string) string {
	word = spelledOut(word)
	for _, letter := range greek {
		if word == letter {
			return `\` + word + " "
		}
	}
	if word != "_" && utf8.RuneCountInString(word) == 1 {
		return word
	}
	return `\mathrm{` + strings.ReplaceAll(word, "_", `\_`) + "}"
}
