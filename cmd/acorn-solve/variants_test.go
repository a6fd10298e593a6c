package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"acorn-solve/acorn"
	"acorn-solve/internal/testkit/corpus"
)

func compressed(t *testing.T, program string, text []byte) []byte {
	t.Helper()
	cmd := exec.Command(corpus.Need(t, program), "-c")
	cmd.Stdin = bytes.NewReader(text)
	return []byte(finish(t, cmd).Stdout)
}

func encoded(e encoding.Encoding) func(*testing.T, []byte) []byte {
	return func(t *testing.T, text []byte) []byte {
		data, err := e.NewEncoder().Bytes(text)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
}

func replaced(old, new string) func(*testing.T, []byte) []byte {
	return func(_ *testing.T, text []byte) []byte { return bytes.ReplaceAll(text, []byte(old), []byte(new)) }
}

var waysToSave = map[string]func(*testing.T, []byte) []byte{
	"byte-order mark":  encoded(unicode.UTF8BOM),
	"UTF-16 LE":        encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16 BE":        encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"UTF-16 unmarked":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"CRLF":             replaced("\n", "\r\n"),
	"CR":               replaced("\n", "\r"),
	"tabs":             replaced("  ", "\t"),
	"blank lines":      replaced("\n", " \n\n"),
	"no final newline": func(_ *testing.T, text []byte) []byte { return bytes.TrimSpace(text) },
	"gzip":             func(t *testing.T, text []byte) []byte { return compressed(t, "gzip", text) },
	"bzip2":            func(t *testing.T, text []byte) []byte { return compressed(t, "bzip2", text) },
	"xz":               func(t *testing.T, text []byte) []byte { return compressed(t, "xz", text) },
}

var samples = map[string]struct {
	command []string
	text    string
}{
	"IR": {[]string{"simulate"}, `{"nodes":  ["Zürich", "L'Aquila, \"AQ\""],` + "\n" + `"adjacency_list": {"Zürich": ["L'Aquila, \"AQ\""]}, "dest": "Zürich",` + "\n" +
		`"policy": {"('Zürich','L\\'Aquila, \"AQ\"')": []}, "property": {"name": "reach-allsrc"}}` + "\n"},
	"DIMACS": {[]string{"sat"}, "c à propos\np  cnf  2  2\n1  2  0\n-2 0\n"},
	"GNF":    {[]string{"sat"}, "p cnf 2 1\ndigraph  int  2  1  0\nedge  0  0  1  1\nreach 0 0 1 2\n2 0\n"},
	"GML":    {[]string{"import", "gml"}, "graph [\n  dest \"Zürich\"\n  node [ label \"Zürich\" id 0 ]\n  node [ id 1 label \"L'Aquila, &quot;AQ&quot;\" ]\n  edge [ target 1 source 0 business_rel \"peer_peer\" ]\n]\n"},
	"as-rel": {[]string{"import", "as-rel", "--dest", "1"}, "# é\n1|2|-1\n2  |3|0\n"},
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for format, sample := range samples {
		command := slices.Clip(sample.command)
		clean := invoke(t, []byte(sample.text), append(command, "-")...)
		if clean.Stdout == "" || clean.Stderr != "" {
			t.Fatalf("%s: %+v", format, clean)
		}
		for way, save := range waysToSave {
			t.Run(format+"/"+way, func(t *testing.T) {
				t.Parallel()
				path := filepath.Join(t.TempDir(), "no-extension")
				if err := os.WriteFile(path, save(t, []byte(sample.text)), 0o666); err != nil {
					t.Fatal(err)
				}
				if got := invoke(t, nil, append(command, path)...); got != clean {
					t.Errorf("got %+v, want %+v", got, clean)
				}
			})
		}
	}
}

// Any start of this text is a valid file, so only the archive can tell.
func TestAnArchiveCutShortIsNeverWhole(t *testing.T) {
	for _, program := range []string{"gzip", "bzip2", "xz"} {
		t.Run(program, func(t *testing.T) {
			data := compressed(t, program, []byte(strings.Repeat("1|2|0\n", 50)))
			for size := range len(data) {
				_, err := acorn.ImportASRel(t.Context(), bytes.NewReader(data[:size]), acorn.ReadOptions{})
				if err == nil || size >= 6 && !strings.Contains(err.Error(), program+" archive is cut short") {
					t.Errorf("%d bytes of %d: %v", size, len(data), err)
				}
			}
		})
	}
}
