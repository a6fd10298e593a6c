//go:build unix

package output

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func prepare(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	t.Chdir(t.TempDir())
	prepare(t, os.WriteFile("out", []byte("old"), 0o666))
	for _, step := range []struct {
		failure error
		want    string
	}{{errors.New("out of ink"), "old"}, {nil, "new"}} {
		file := must(NewRun(t.Context(), nil).Create("out", Other))
		err := file.Whole(func(w io.Writer) error {
			if must(io.WriteString(w, "new")); string(must(os.ReadFile("out"))) != "old" {
				t.Error("the file changed before the commit")
			}
			return step.failure
		})
		if got := string(must(os.ReadFile("out"))); err != step.failure || got != step.want || len(must(os.ReadDir("."))) != 1 {
			t.Errorf("%v, leaving %q and %v", err, got, must(os.ReadDir(".")))
		}
		if _, err := file.Write([]byte("late")); !errors.Is(err, fs.ErrClosed) {
			t.Errorf("a late write: %v", err)
		}
	}
}

func TestModeAndOwnerAreKept(t *testing.T) {
	t.Chdir(t.TempDir())
	defer syscall.Umask(syscall.Umask(0o022))
	for _, mode := range []fs.FileMode{0o664, 0o600, 0o777} {
		prepare(t, os.WriteFile("out", nil, 0o600), os.Chmod("out", mode))
		_ = os.Chown("out", 4321, 8765) // only root may
		before := must(os.Stat("out")).Sys().(*syscall.Stat_t)
		prepare(t, must(NewRun(t.Context(), nil).Create("out", Other)).Text("new"))
		if after := must(os.Stat("out")).Sys().(*syscall.Stat_t); after.Mode != before.Mode || after.Uid != before.Uid || after.Gid != before.Gid {
			t.Errorf("%+v became %+v", before, after)
		}
	}
}

func TestLinksAreFollowedAndKept(t *testing.T) {
	t.Chdir(t.TempDir())
	prepare(t, os.MkdirAll("a/b", 0o777), os.Symlink("a/b", "deep"), os.Symlink("../out", "a/b/link"))
	for _, path := range []string{"deep/link", "deep/../out", "a/b/link"} { // at first it dangles
		prepare(t, must(NewRun(t.Context(), nil).Create(path, Other)).Text(path))
		if got := string(must(os.ReadFile("a/out"))); got != path || must(os.Readlink("a/b/link")) != "../out" {
			t.Errorf("%s: the file has %q", path, got)
		}
	}
}

func TestOurOwnDescriptorsAreNoOutputs(t *testing.T) {
	file := must(os.CreateTemp(t.TempDir(), ""))
	defer file.Close()
	if _, err := inherited(int(file.Fd())); !errors.Is(err, syscall.EBADF) {
		t.Errorf("got %v", err)
	}
}
