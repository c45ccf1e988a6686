package ssm

import (
	"errors"

	"kalmanac/internal/stats/model"
)

// A Component is one additive part of a model: a built-in one such as [Trend], or the
// user's own, written as a [Formula], a [Func] or a [TimeFunc].
type Component interface {
	// define returns a fresh description of the component.
	define() (*model.Component, error)
}

// A builtin is a component that describes itself when it is asked.
type builtin func() (*model.Component, error)

func (b builtin) define() (*model.Component, error) { return b() }

// String returns the component as it is written, or the mistake in it.
func (b builtin) String() string {
	p, err := b()
	if err != nil {
		return err.Error()
	}
	return p.Label
}

// Named gives a component another name, which its parameters take too. It tells two
// components of a kind apart: Named("weekly", Seasonal(7)) has the parameter "weekly.var".
func Named(name string, component Component) Component {
	return builtin(func() (*model.Component, error) {
		p, err := describe(component)
		if err != nil {
			return nil, err
		}
		p.Name, p.Label = name, name+": "+p.Label
		return p, nil
	})
}

// describe returns the checked description of a component.
func describe(c Component) (*model.Component, error) {
	if c == nil {
		return nil, errors.New("a component is nil")
	}
	p, err := c.define()
	if err != nil {
		return nil, err
	}
	return p, p.Check()
}
