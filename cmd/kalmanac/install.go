package main

import (
	"flag"
	"fmt"
	"os"

	"kalmanac/install"
)

const installHelp = `Usage: kalmanac install   [--user | --sys-prefix | --prefix DIR]
       kalmanac uninstall [--user | --sys-prefix | --prefix DIR]

Registers the kernel "kalmanac" with Jupyter, or removes it.

  --user         for the current user (the default)
  --sys-prefix   in the active Python or conda environment
  --prefix DIR   in DIR/share/jupyter
`

// dataFolder returns the folder of Jupyter's that the flags choose.
func dataFolder(args []string) (string, error) {
	flags := flag.NewFlagSet("install", flag.ContinueOnError)
	flags.Bool("user", true, "")
	sysPrefix := flags.Bool("sys-prefix", false, "")
	prefix := flags.String("prefix", "", "")
	if err := parseFlagsOnly(flags, args); err != nil {
		return "", err
	}
	var given []string
	flags.Visit(func(f *flag.Flag) { given = append(given, f.Name) })
	switch {
	case len(given) > 1:
		return "", usagef("give only one of --user, --sys-prefix and --prefix")
	case *sysPrefix:
		return install.SysPrefixData()
	case *prefix != "":
		return install.PrefixData(*prefix), nil
	case len(given) == 1 && given[0] == "prefix":
		return "", usagef("--prefix needs a folder")
	}
	return install.UserData()
}

func installKernel(args []string) error {
	dir, err := dataFolder(args)
	if err != nil {
		return err
	}
	return installIn(dir)
}

func installIn(dir string) error {
	executable, err := os.Executable()
	if err == nil {
		err = install.Install(dir, executable)
	}
	if err != nil {
		return fmt.Errorf("cannot install the kernel: %w", err)
	}
	fmt.Println("Installed the kernel in", install.Folder(dir))
	return nil
}

func uninstallKernel(args []string) error {
	dir, err := dataFolder(args)
	if err != nil {
		return err
	}
	removed, err := install.Uninstall(dir)
	if err != nil {
		return err
	}
	if removed {
		fmt.Println("Removed the kernel from", install.Folder(dir))
	} else {
		fmt.Println("No kernel is installed in", install.Folder(dir))
	}
	return nil
}
