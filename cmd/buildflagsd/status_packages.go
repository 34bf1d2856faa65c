package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"text/tabwriter"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/service/settings"
)

func printPackageStatus(s settings.Settings, asJSON, strict bool) error {
	session, err := rebuildRequest{}.open(s, false)
	if err != nil {
		return err
	}
	defer session.Close()
	customs, err := session.Customs()
	if errors.Is(err, plan.ErrNoCatalogue) {
		warn("a newer version in a repository would go unseen, since pkg has no catalogue; run pkg update")
		session.Repositories = nil
		customs, err = session.Customs()
	}
	if err == nil && asJSON {
		err = printJSON(map[string][]plan.Custom{"packages": customs})
	} else if err == nil {
		printCustoms(customs)
	}
	isLost := func(c plan.Custom) bool { return c.State == plan.Lost }
	if err == nil && strict && (slices.ContainsFunc(customs, isLost) || session.Unfinished() != nil) {
		return errReported
	}
	return err
}

// printCustoms begins each line with the state, by which the periodic script picks those that need a word.
func printCustoms(customs []plan.Custom) {
	if len(customs) == 0 {
		notice("no installed package is custom")
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, c := range customs {
		reason := c.Reason
		if c.TreeVersion != "" {
			reason += "; the tree has " + c.TreeVersion
		}
		if c.RepositoryVersion != "" {
			reason += "; only a repository has " + c.RepositoryVersion
		}
		fmt.Fprintf(table, "%s\t%s-%s\t%s\n", c.State, c.Package, c.Version, reason)
	}
	table.Flush()
}
