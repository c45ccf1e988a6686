package main

import (
	"context"
	"flag"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"kalmanac/kernel"
)

const kernelHelp = `Usage: kalmanac kernel --connection-file F

Serves the Jupyter protocol on the ports that F names. Jupyter runs this for you.
`

func serveKernel(args []string) error {
	flags := flag.NewFlagSet("kernel", flag.ContinueOnError)
	path := flags.String("connection-file", "", "")
	// Some clients pass their own file arguments on to the kernel.
	if _, _, err := parse(flags, args); err != nil {
		return err
	}
	if *path == "" {
		return usagef("kernel needs --connection-file")
	}
	connection, err := kernel.ReadConnection(*path)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	if parent := os.Getppid(); os.Getenv("JPY_PARENT_PID") == strconv.Itoa(parent) {
		go whenOrphaned(parent, stop)
	}
	return kernel.Serve(ctx, connection, version(), os.Stderr)
}

// whenOrphaned keeps a kernel from outliving a Jupyter that was killed.
func whenOrphaned(parent int, stop func()) {
	for os.Getppid() == parent {
		time.Sleep(time.Second)
	}
	stop()
}
