// Package safefile writes a file so that a failed write leaves the old one whole.
package safefile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// WriteBytes replaces the file at path with data, as Write does.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Write replaces the file at path with what fill writes. The content goes to a
// temporary file beside it, which takes its place only once it is complete.
// An existing file keeps its permissions and a link keeps its target; a
// read-only file is refused. A device or a pipe is written directly.
func Write(path string, fill func(io.Writer) error) error {
	err := write(ExpandHome(path), fill)
	if err == nil {
		return nil
	}
	// The temporary file's name would only puzzle the reader.
	switch cause := err.(type) {
	case *fs.PathError:
		err = cause.Err
	case *os.LinkError:
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func write(path string, fill func(io.Writer) error) error {
	if path == "" {
		return errors.New("the path is empty")
	}
	old, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return replace(path, nil, fill)
	}
	if err != nil {
		return err
	}
	if old.IsDir() {
		return errors.New("it is a folder")
	}
	// A rename would succeed over a read-only file, so ask for the right to write first.
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if !old.Mode().IsRegular() {
		return errors.Join(buffered(f, fill), f.Close())
	}
	f.Close()
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	return replace(target, old, fill)
}

func replace(path string, old fs.FileInfo, fill func(io.Writer) error) error {
	dir := filepath.Dir(path)
	name := filepath.Join(dir, fmt.Sprintf(".kalmanac-%016x.tmp", rand.Uint64()))
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the folder %s: %w", dir, fs.ErrNotExist)
	}
	if err != nil {
		return err
	}
	defer os.Remove(name)
	defer f.Close()
	if old != nil {
		// Some file systems have no permissions to keep.
		_ = f.Chmod(old.Mode().Perm())
	}
	if err := buffered(f, fill); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return err
	}
	return os.Rename(name, path)
}

func buffered(w io.Writer, fill func(io.Writer) error) error {
	b := bufio.NewWriterSize(w, 1<<16)
	if err := fill(b); err != nil {
		return err
	}
	return b.Flush()
}
