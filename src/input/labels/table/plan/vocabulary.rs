//! What people and programs call their columns.

/// A column's name by its letters and digits alone, in lower case.
pub fn simplified(name: &str) -> String {
    let letters = name.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// Whether the name is one of the words, perhaps with `id` or `name` after it.
pub fn is_one_of(name: &str, words: &str) -> bool {
    let name = simplified(name);
    let stems = ["", "id", "ids", "name", "names"].map(|ending| name.strip_suffix(ending));
    words.split(' ').any(|word| stems.contains(&Some(word)))
}

/// A name that hardly anything but the column of leaves' names has.
pub fn is_leaf_name(name: &str) -> bool {
    is_one_of(name, "species sp taxon taxa leaf tip tiplabel organism")
}

/// Also those names that seldom head another column of text.
pub fn is_usual_leaf_name(name: &str) -> bool {
    is_leaf_name(name) || is_one_of(name, "genome strain name")
}

/// Also those names that any other column may have too.
pub fn may_be_leaf_name(name: &str) -> bool {
    let words = "id sample accession assembly isolate otu gene protein sequence tax";
    is_usual_leaf_name(name) || is_one_of(name, words)
}

/// A name for the column that says which family or trait a row is about.
pub fn is_family_name(name: &str) -> bool {
    let words = "id family families fam genefamily orthogroup og hog cog cluster group gene pfam ko \
                 domain trait character variable feature key";
    is_one_of(name, words)
}

pub fn is_description(name: &str) -> bool {
    let name = simplified(name);
    let endings = [
        "desc",
        "description",
        "annotation",
        "function",
        "product",
        "note",
        "notes",
        "comment",
    ];
    endings.iter().any(|ending| name.ends_with(ending))
}

pub fn is_value_name(name: &str) -> bool {
    is_one_of(
        name,
        "value values count counts n copies copynumber size number freq state length",
    )
}

pub fn is_total(name: &str) -> bool {
    let name = simplified(name);
    name.starts_with("total") || name.ends_with("total") || name == "sum"
}

/// What pandas, R and spreadsheets call the row and the column of sums.
pub fn may_be_margin(name: &str) -> bool {
    let margins = ["total", "all", "sum", "grand total", "(all)"];
    margins
        .iter()
        .any(|margin| name.eq_ignore_ascii_case(margin))
}

/// A name for a column that says something of a family, and is no species.
pub fn is_summary(name: &str) -> bool {
    let of_roary = "nonuniquegene noisolates nosequences avgsequencesperisolate genomefragment \
                    orderwithinfragment accessoryfragment accessoryorderwithfragment qc \
                    mingroupsizenuc maxgroupsizenuc avggroupsizenuc";

    name.is_empty()
        || is_total(name)
        || may_be_margin(name)
        || is_description(name)
        || is_family_name(name)
        || is_one_of(name, of_roary)
        || is_one_of(name, "genetreeparentclade")
}

/// What pandas and readr call a first column that had no heading.
pub fn stands_for_no_name(name: &str) -> bool {
    matches!(name, "Unnamed: 0" | "...1")
}

pub fn is_cafe_id(name: &str) -> bool {
    simplified(name) == "familyid"
}
