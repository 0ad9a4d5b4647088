<?xml version="1.0"?>
<phyloxml><phylogeny><name>t</name><clade><clade branch_length="1"><name>1</name><property ref="a:k">3</property></clade><clade><taxonomy><code>&#50;</code></taxonomy><branch_length>2</branch_length></clade></clade></phylogeny></phyloxml>
