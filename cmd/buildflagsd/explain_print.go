package main

import (
	"cmp"
	"fmt"
	"strings"

	"buildflagsd/internal/advice/explain"
)

func printExplanation(report explain.Report) {
	fmt.Println("In", report.Directory+":")
	if len(report.Variables)+len(report.Options) == 0 {
		fmt.Println(cmp.Or(report.Unreached, "no settings apply"))
	}
	for _, v := range report.Variables {
		printVariable(v)
		if report.AskedPort {
			printPortValue(v)
		}
	}
	if len(report.Options) > 0 {
		fmt.Println("\nOptions:")
	}
	for _, option := range report.Options {
		printOption(option)
	}
}

func printVariable(v explain.Variable) {
	if v.Defined {
		fmt.Printf("\n%s = %s\n", v.Name, v.Value)
	} else {
		fmt.Printf("\n%s is undefined\n", v.Name)
	}
	if v.Initial != nil {
		fmt.Printf("  from sys.mk, make.conf or the environment: %s\n", *v.Initial)
	}
	for _, line := range v.Steps {
		printLine(line, "")
	}
	for _, line := range v.NotApplied {
		printLine(line, "not applied: ")
		fmt.Printf("      because %s\n", line.Reason)
	}
}

func printPortValue(v explain.Variable) {
	switch {
	case !v.DiffersInPort():
		fmt.Println("  the port leaves it so")
	case v.PortValue == nil:
		fmt.Println("  in the port it is undefined")
	default:
		fmt.Println("  the port ends up with:", *v.PortValue)
	}
	for _, line := range v.PortSteps {
		printLine(line, "  ")
	}
}

var optionCauses = map[string]string{
	"config":      "the config",
	"make.conf":   "make.conf",
	"dialog":      "a saved make config dialog",
	"environment": "the environment",
	"port":        "the port",
}

func optionState(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

func printOption(o explain.Option) {
	by := "by " + optionCauses[o.Cause]
	if o.ImpliedBy != nil {
		by = "implied by " + strings.Join(o.ImpliedBy, " and ")
	}
	fmt.Printf("  %s is %s (default %s), %s\n", o.Name, optionState(o.On), optionState(o.Default), by)
	if o.Line != nil {
		printLine(*o.Line, "  ")
	}
	if o.Overrules != nil {
		printLine(*o.Overrules, "  it beats ")
	}
}

func printLine(line explain.Line, label string) {
	place, within := line.File, ""
	if line.Line > 0 {
		place = fmt.Sprintf("%s:%d", line.File, line.Line)
	}
	if len(line.Within) > 0 {
		within = "    in " + strings.Join(line.Within, " > ")
	}
	fmt.Printf("  %s%s: %s%s\n", label, place, line.Text, within)
}
