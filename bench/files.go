package main

import (
	"context"
	"errors"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"acorn-solve/internal/input"
	"acorn-solve/internal/testkit/reference"
)

// findFiles sorts the files under some paths into "cnf" and "gnf", by name.
func findFiles(paths []string) (map[string][]string, error) {
	files := map[string][]string{}
	for _, root := range paths {
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			for _, part := range slices.Backward(strings.Split(entry.Name(), ".")[1:]) {
				if part == "cnf" || part == "gnf" {
					files[part] = append(files[part], path)
					break
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	if len(files) == 0 {
		return nil, errors.New("found no .cnf or .gnf file")
	}
	return files, nil
}

func load(ctx context.Context, path string) (*reference.Instance, error) {
	text, err := input.ReadText(ctx, path)
	if err != nil {
		return nil, err
	}
	return reference.Parse(text)
}

// shuffled renumbers variables and reorders clauses and edges, which takes away a
// solver's luck with one file.
func shuffled(in *reference.Instance, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	numbers := random.Perm(in.Variables)
	renumber := func(literal *int) {
		if *literal > 0 {
			*literal = numbers[*literal-1] + 1
		} else {
			*literal = -numbers[-*literal-1] - 1
		}
	}
	shuffle(random, in.Clauses)
	for _, clause := range in.Clauses {
		for i := range clause {
			renumber(&clause[i])
		}
	}
	for _, g := range in.Graphs {
		shuffle(random, g.Edges)
		for i := range g.Edges {
			renumber(&g.Edges[i].Variable)
		}
		for i := range g.Atoms {
			renumber(&g.Atoms[i].Variable)
		}
	}
}

func shuffle[T any](random *rand.Rand, list []T) {
	random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}
