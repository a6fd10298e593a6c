package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"

	"acorn-solve/internal/input"
)

// table prints its rows as they come, since a run is long.
type table struct{ text strings.Builder }

func newTable(headings ...string) *table {
	t := &table{}
	t.head(headings...)
	return t
}

func (t *table) head(headings ...string) {
	t.row(headings...)
	t.row(slices.Repeat([]string{"---"}, len(headings))...)
}

func (t *table) row(cells ...string) {
	line := "|"
	for _, cell := range cells {
		if cell != "" {
			cell = strings.ReplaceAll(input.Printable(cell), "|", `\|`)
		}
		line += " " + cell + " |"
	}
	t.line(line)
}

func (t *table) line(text string) {
	fmt.Println(text)
	t.text.WriteString(text + "\n")
}

func (b *bench) save(t *table, name string) error {
	return os.WriteFile(filepath.Join(b.out, name+".md"), []byte(t.text.String()), 0o666)
}

// chart is a line for each of several series, on a logarithmic vertical axis.
type chart struct {
	title, x, y string
	logX        bool
	names       []string
	points      map[string]plotter.XYs
}

func (c *chart) add(series string, x, y float64) {
	if y <= 0 {
		return
	}
	if c.points == nil {
		c.points = map[string]plotter.XYs{}
	}
	if c.points[series] == nil {
		c.names = append(c.names, series)
	}
	c.points[series] = append(c.points[series], plotter.XY{X: x, Y: y})
}

func (b *bench) draw(c *chart, name string) error {
	if c.points == nil {
		return nil
	}
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.title, c.x, c.y
	p.Add(plotter.NewGrid())
	for i, series := range c.names {
		line, marks, err := plotter.NewLinePoints(c.points[series])
		if err != nil {
			return err
		}
		line.Color, marks.Color, marks.Shape = plotutil.Color(i), plotutil.Color(i), plotutil.Shape(i)
		p.Add(line, marks)
		p.Legend.Add(series, line, marks)
	}
	logarithmic := func(axis *plot.Axis) {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		axis.Min, axis.Max = axis.Min/1.5, axis.Max*1.5
	}
	if logarithmic(&p.Y); c.logX {
		logarithmic(&p.X)
	}
	return p.Save(20*vg.Centimeter, 13*vg.Centimeter, filepath.Join(b.out, name+".png"))
}
