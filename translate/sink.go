package translate

import "slices"

// A sink takes what the parser finds, in source order. What a pointer leads to
// is valid only during the call, so that a sink which prints at once neither
// allocates nor copies.
type sink interface {
	// startLine marks the place for the line's comments: before all else on it.
	startLine()
	comment(Comment)
	assign(*Assign)
	undef(Undef)
	directive(Directive)
	openBlock(*Branch)
	nextBranch(Branch)
	openLoop(Loop)
	close(closer string)
}

// discard is the sink that keeps nothing.
type discard struct{}

func (discard) startLine()          {}
func (discard) comment(Comment)     {}
func (discard) assign(*Assign)      {}
func (discard) undef(Undef)         {}
func (discard) directive(Directive) {}
func (discard) openBlock(*Branch)   {}
func (discard) nextBranch(Branch)   {}
func (discard) openLoop(Loop)       {}
func (discard) close(string)        {}

// A treeBuilder is the sink that keeps everything.
type treeBuilder struct {
	nodes []Node
	open  []openNode

	lineBody  *[]Node
	lineIndex int
}

type openNode struct {
	block *Block
	body  *[]Node
}

func (b *treeBuilder) body() *[]Node {
	if len(b.open) == 0 {
		return &b.nodes
	}
	return b.open[len(b.open)-1].body
}

func (b *treeBuilder) add(node Node) { *b.body() = append(*b.body(), node) }

func (b *treeBuilder) startLine() { b.lineBody, b.lineIndex = b.body(), len(*b.body()) }

func (b *treeBuilder) comment(c Comment) {
	*b.lineBody = slices.Insert(*b.lineBody, b.lineIndex, Node(&c))
	b.lineIndex++
}

func (b *treeBuilder) assign(a *Assign) { b.add(new(*a)) }

func (b *treeBuilder) undef(u Undef) { b.add(&u) }

func (b *treeBuilder) directive(d Directive) { b.add(&d) }

func (b *treeBuilder) openBlock(borrowed *Branch) {
	first := *borrowed
	first.Location = slices.Clone(first.Location)
	for i, alternative := range first.Location {
		first.Location[i] = slices.Clone(alternative)
	}
	block := &Block{Branches: []*Branch{&first}}
	b.add(block)
	b.open = append(b.open, openNode{block, &first.Body})
}

func (b *treeBuilder) nextBranch(branch Branch) {
	top := &b.open[len(b.open)-1]
	top.block.Branches, top.body = append(top.block.Branches, &branch), &branch.Body
}

func (b *treeBuilder) openLoop(loop Loop) {
	b.add(&loop)
	b.open = append(b.open, openNode{body: &loop.Body})
}

func (b *treeBuilder) close(string) { b.open = b.open[:len(b.open)-1] }

// replay feeds a tree to a sink, as the parser once did.
func replay(nodes []Node, to sink) {
	for _, node := range nodes {
		switch node := node.(type) {
		case *Comment:
			to.startLine()
			to.comment(*node)
		case *Assign:
			to.assign(node)
		case *Undef:
			to.undef(*node)
		case *Directive:
			to.directive(*node)
		case *Loop:
			to.openLoop(*node)
			replay(node.Body, to)
			to.close(".endfor")
		case *Block:
			for i, branch := range node.Branches {
				if i == 0 {
					to.openBlock(branch)
				} else {
					to.nextBranch(*branch)
				}
				replay(branch.Body, to)
			}
			to.close(".endif")
		}
	}
}
