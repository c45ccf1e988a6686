package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"time"

	"kalmanac/internal/parallel"
	"kalmanac/stdlib/gic"
	"kalmanac/stdlib/series"
	"kalmanac/stdlib/ssm"
)

// usualModels returns the twelve of a trend of order 1 or 2, a season or none, and AR 0 to 2.
func usualModels() ([]*ssm.Model, error) {
	return gic.Candidates(
		[]ssm.Component{ssm.Trend(1), ssm.Trend(2)},
		[]ssm.Component{nil, ssm.Seasonal(period)},
		[]ssm.Component{nil, ssm.AR(1), ssm.AR(2)},
	)
}

// readMany reads a file with a header and the columns series, date and value, sorted by series.
func readMany(path string) (all []series.Series, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, err
	}
	var values []float64
	for i := 1; i < len(records); i++ {
		v, err := strconv.ParseFloat(records[i][len(records[i])-1], 64)
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", path, i+1, err)
		}
		if values = append(values, v); i+1 == len(records) || records[i+1][0] != records[i][0] {
			all, values = append(all, series.Of(values).Named(records[i][0])), nil
		}
	}
	return all, nil
}

// A census counts the rows of comparisons that are a basis for a choice.
type census struct{ tables, soundFirsts, rows, soundRows int }

func selectEach(ctx context.Context, all []series.Series) (c census, err error) {
	models, err := usualModels()
	if err != nil {
		return c, err
	}
	sound := make([][]bool, len(all))
	err = parallel.Each(ctx, len(all), func(i int) error {
		ranking, err := gic.Select(models, all[i], ssm.Context(ctx))
		if err != nil {
			return fmt.Errorf("%s: %w", all[i].Name(), err)
		}
		for _, row := range ranking.Rows {
			sound[i] = append(sound[i], row.Sound)
		}
		return nil
	})
	for _, rows := range sound {
		c.tables, c.rows = c.tables+1, c.rows+len(rows)
		for i, is := range rows {
			if is && i == 0 {
				c.soundFirsts++
			}
			if is {
				c.soundRows++
			}
		}
	}
	return c, err
}

func printMany(ctx context.Context, path string) error {
	all, err := readMany(path)
	if err != nil {
		return err
	}
	start := time.Now()
	c, err := selectEach(ctx, all)
	if err != nil {
		return err
	}
	fmt.Printf("A basis for a choice: %d of %d first rows, and %d of %d rows, in %.0f seconds.\n", c.soundFirsts, c.tables, c.soundRows, c.rows, time.Since(start).Seconds())
	return nil
}
