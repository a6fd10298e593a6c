package output

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// follow returns the absolute path that a chain of links ends in, whether or not
// a file is there. It stops at a descriptor, which only looks like a link.
func follow(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		folder, name := filepath.Split(path)
		folder, err := realFolder(folder)
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)
		next, err := os.Readlink(path)
		if _, _, isDescriptor := descriptorOf(path); isDescriptor || err != nil {
			return path, nil
		}
		if path = next; !filepath.IsAbs(next) {
			path = folder + string(filepath.Separator) + next
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

// realFolder resolves links before it cleans, since "link/.." is not ".".
func realFolder(folder string) (string, error) {
	folder, err := filepath.EvalSymlinks(folder + ".")
	if err != nil || filepath.IsAbs(folder) {
		return folder, err
	}
	here, err := os.Getwd()
	if err == nil {
		here, err = filepath.EvalSymlinks(here)
	}
	if err != nil {
		return "", err
	}
	if filepath.VolumeName(folder) != "" || os.IsPathSeparator(folder[0]) {
		return filepath.Abs(folder) // on Windows, these are relative to a drive
	}
	return filepath.Join(here, folder), nil
}

// descriptorOf recognises /dev/fd/N, /proc/PID/fd/N and /proc/PID/task/TID/fd/N.
func descriptorOf(path string) (process, number int, ok bool) {
	parts := strings.Split(path, "/")
	number, err := strconv.Atoi(parts[len(parts)-1])
	switch {
	case err != nil || len(parts) < 4 || parts[len(parts)-2] != "fd":
		return 0, 0, false
	case parts[1] == "dev" && len(parts) == 4:
		return os.Getpid(), number, true
	}
	process, err = strconv.Atoi(parts[2])
	return process, number, err == nil && parts[1] == "proc"
}
