package output

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
)

// replacement is a temporary file beside its target, which it becomes in one step.
type replacement struct {
	*os.File
	target string
}

// newReplacement takes over the mode and owner of the old file, if there is one.
func newReplacement(target string, old fs.FileInfo) (sink, error) {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = 0o600 // nobody else may open it before it has its own
	}
	name := filepath.Join(filepath.Dir(target), ".acorn-solve-"+strconv.FormatUint(rand.Uint64(), 36))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	if old != nil {
		keepOwner(file, old)
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return &replacement{file, target}, nil
}

func (r *replacement) commit() error {
	// Otherwise a crash could leave the new name on an empty file.
	if err := r.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := r.Close(); err != nil {
		return err
	}
	return os.Rename(r.Name(), r.target)
}

// discard's own failures would only hide the one that led here.
func (r *replacement) discard() {
	_ = r.Close()
	_ = os.Remove(r.Name())
}
