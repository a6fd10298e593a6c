// Command acorn-solve proves properties of a network's routing policy, or shows a
// real state that breaks them. It also solves DIMACS CNF and GNF files.
//
// Run "acorn-solve help", or see docs/cli.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/pkg/profile"
	"github.com/spf13/cobra"

	"acorn-solve/acorn"
	"acorn-solve/cmd/acorn-solve/internal/output"
	"acorn-solve/cmd/acorn-solve/internal/progress"
	"acorn-solve/cmd/acorn-solve/internal/report"
	"acorn-solve/internal/input"
)

// version is set by the release build.
var version string

func main() { os.Exit(run(os.Args[1:])) }

// app is what the commands share.
type app struct {
	ctx      context.Context
	stdout   *output.File
	status   *progress.Line
	exitCode int

	timeout  time.Duration
	profile  string
	cleanups []func()
}

func run(args []string) int {
	// A closed pipe is then an error to report, and not a silent death.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second interrupt kills
	status, hideStatus := progress.Start(os.Stderr)
	a := &app{ctx: ctx, stdout: output.Stdout(), status: status, cleanups: []func(){stop, hideStatus}}

	root := a.rootCommand()
	root.SetArgs(args)
	err := root.Execute()
	for _, cleanup := range a.cleanups {
		cleanup()
	}
	switch {
	case input.Stopped(err):
		a.warn("unknown: the time limit or an interrupt came first")
		return report.ExitUndecided
	case errors.Is(err, acorn.ErrDiverges):
		a.warn("diverges: " + err.Error())
		return report.ExitViolated
	case err != nil:
		a.warn(err.Error())
		return report.ExitError
	}
	return a.exitCode
}

func (a *app) rootCommand() *cobra.Command {
	root := a.verifyCommand()
	root.Use, root.Version = "acorn-solve [verify] FILE...", buildVersion()
	root.SilenceUsage, root.SilenceErrors = true, true
	root.SetVersionTemplate("acorn-solve {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	root.PersistentPreRunE = func(*cobra.Command, []string) error { return a.start() }
	root.PersistentFlags().DurationVar(&a.timeout, "timeout", 0, "give up on the whole run after this long, such as 30s")
	choiceFlag(root, root.PersistentFlags(), &a.profile, "profile", "", "write a profile to the current folder", "cpu", "mem")
	root.AddCommand(a.verifyCommand(), a.simulateCommand(), a.exportCommand(), a.generateCommand(), a.importCommand(), a.summaryCommand(), a.satCommand())
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func (a *app) start() error {
	if a.timeout < 0 {
		return errors.New("--timeout may not be negative")
	}
	if a.timeout > 0 {
		ctx, cancel := context.WithTimeout(a.ctx, a.timeout)
		a.ctx, a.cleanups = ctx, append(a.cleanups, cancel)
	}
	if a.profile == "" {
		return nil
	}
	// The library would end the process, with a verdict's exit code, if it could not write.
	name := a.profile + ".pprof"
	trial, err := output.Create(name)
	if err != nil {
		return err
	}
	trial.Discard()
	mode := profile.CPUProfile
	if a.profile == "mem" {
		mode = profile.MemProfileAllocs
	}
	profiler := profile.Start(mode, profile.ProfilePath("."), profile.NoShutdownHook, profile.Quiet)
	a.cleanups = append(a.cleanups, profiler.Stop, func() { a.warn("wrote " + name) })
	return nil
}

func (a *app) warn(message string) {
	a.status.Aside(func() { fmt.Fprintln(os.Stderr, "acorn-solve:", message) })
}

func (a *app) warning(message string) { a.warn("warning: " + message) }

// print writes a whole result to standard output.
func (a *app) print(text string) (err error) {
	a.status.Aside(func() { err = a.stdout.Text(text) })
	return err
}
