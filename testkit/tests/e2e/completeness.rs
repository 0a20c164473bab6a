//! A snapshot notices a change in any one field, at any tolerance, even beside a change in gas.

use fastrand::Rng;

use crate::project::Project;

/// Does what its storage says: it takes on a list of actions and new storage, and ends with an exit code and its
/// argument. Its get-method gives what its storage begins with.
const PUPPET: &str = "<{ // edit
  c4 PUSH CTOS SWAP IFJMP:<{ 32 PLDU }>
  32 LDU 32 LDU 16 LDU LDREF LDREF DROP c4 POP c5 POP OVER IFNOT:<{ COMMIT }> THROWARGANY
}>c";

/// A field, and how many values it has: it takes one of them, and then another.
const FIELDS: &[(&str, u64)] = &[
    ("BOUNCE", 2),
    ("RECEIVER", 3),
    ("WORKCHAIN", 2),
    ("VALUE", 4),
    ("EXTRA_FLAGS", 2),
    ("IGNORES_ERRORS", 2),
    ("BOUNCES_ON_FAILURE", 2),
    ("INIT_CODE", 2),
    ("INIT_DATA", 256),
    ("INIT_TICK_TOCK", 4),
    ("BODY", 1 << 32),
    ("DEEP_BODY", 256),
    ("BODY_IN_REF", 2),
    ("LOG_TOPIC", 1 << 16),
    ("LOG_BODY", 256),
    ("NEW_CODE", 3),
    ("RESERVES", 3),
    ("STORAGE", 1 << 32),
    ("DEEP_STORAGE", 256),
    ("STORED_ACCOUNT", 3),
    ("EXIT", 100),
    ("ARGUMENT", 1 << 31),
    ("RESULT", 1 << 32),
    ("TIME", 1000),
];

const TOP_LEVEL: &str = r#"
"alice" treasury constant alice
"puppet.fif" load-code constant code  "v1/next.fif" load-code constant v1  "v2/next.fif" load-code constant v2
{ 8 u, b> } : byte>
// Deeper than a snapshot shows.
{ <b swap byte> { <b swap ref, b> } 40 times } : buried
{ <b swap ref, } : after
// Two of the three have one name.
"bob" treasury "carol" treasury "other" treasury "bob" named triple constant people
-1 set-workchain "bob" treasury "carol" treasury "other" treasury triple constant masters  0 set-workchain
"#;

/// The start of a test. Each field's name stands for its value.
const PUPPET_SET_UP: &str = "
  <b b>  { after 0x36e6b809 32 u, 0 8 u, 0 Gram, null dict, b> } RESERVES times
  after 0x0ec3c86d 32 u, 1 IGNORES_ERRORS 2 * + BOUNCES_ON_FAILURE 16 * + 8 u,
    <b b{01} s, BOUNCE 1 u, b{000} s,  people masters pair WORKCHAIN [] RECEIVER [] s,  GR$0.5 VALUE + Gram, null dict,
    EXTRA_FLAGS Gram, 0 100 u,
    b{11} s, <b b{01} s, INIT_TICK_TOCK 2 u, b{110} s, v1 v2 pair INIT_CODE [] ref, <b INIT_DATA byte> ref, b> ref,
    <b BODY 32 u, DEEP_BODY buried ref, b>  BODY_IN_REF { swap 1 1 u, swap ref, } { swap 0 1 u, swap <s s, } cond
  b> ref, b>
  after 0x0ec3c86d 32 u, 0 8 u, <b b{110001} s, 16 9 u, LOG_TOPIC 16 u, 0 98 u, LOG_BODY byte> ref, b>
  after 0xad4de08e 32 u, v1 v2 v1 add-library triple NEW_CODE [] ref, b>
  <b RESULT 32 u, ARGUMENT 32 u, EXIT 2 + 16 u, swap ref,
    <b STORAGE 32 u, people STORED_ACCOUNT [] s, DEEP_STORAGE buried ref, b> ref, b>
  code swap deploy  TIME advance";

/// Where in a test the puppet acts: listed, with its message left in flight, or after a snapshot has stopped listing.
const PLACES: [&str; 3] = ["ACT settle", "ACT step", "{ <{ }>c run } 1000 times  ACT settle"];
const ACT: &str = "0 over 1 get drop  alice swap GR$1 null post";

/// The file with each test's fields as they were, and as they are with one changed.
fn sources(seed: u64) -> [String; 2] {
    let mut random = Rng::with_seed(seed);
    let mut sources = [TOP_LEVEL.to_owned(), TOP_LEVEL.to_owned()];
    for (number, place) in PLACES.iter().enumerate() {
        for changed in FIELDS.iter().map(|&(name, _)| name).chain(["nothing"]) {
            let mut bodies = [PUPPET_SET_UP.to_owned(), PUPPET_SET_UP.to_owned()];
            let mut fields = FIELDS.to_vec();
            // A name may be part of a longer one.
            fields.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
            for (name, values) in fields {
                // Only a run that commits nothing has an argument.
                let old = if name == "ARGUMENT" && name != changed { 0 } else { random.u64(..values) };
                let new = if name == changed { (old + random.u64(1..values)) % values } else { old };
                for (body, value) in bodies.iter_mut().zip([old, new]) {
                    *body = body.replace(name, &value.to_string());
                }
            }
            for (source, body) in sources.iter_mut().zip(bodies) {
                *source += &format!("\"{changed} {number}\" {{ {body}\n  {} }} test\n", place.replace("ACT", ACT));
            }
        }
    }
    sources
}

#[test]
fn a_change_in_any_one_field_is_noticed_and_one_in_gas_alone_is_tolerated() {
    for (seed, edit) in [(1, "// edit"), (2, "NOP // edit")] {
        let [before, after] = sources(seed);
        let project = Project::with_tests(&before);
        project.write("puppet.fif", PUPPET).write("v1/next.fif", "<{ 1 INT }>c").write("v2/next.fif", "<{ 2 INT }>c");
        project.run(&[]).success();

        project.write("a.test.fif", after).edit("puppet.fif", "// edit", edit);
        let ran = project.run_in_ci(&["--gas-tolerance", "100000"]);
        let passed = ran.stdout.lines().filter(|line| line.ends_with("... ok"));
        let passed: Vec<&str> =
            passed.filter_map(|line| Some(line.split_once("::")?.1.trim_end_matches("... ok").trim())).collect();
        assert_eq!(passed, ["nothing 0", "nothing 1", "nothing 2"], "seed {seed}");
        assert_eq!(ran.stdout.matches("error: behaviour changed").count(), PLACES.len() * FIELDS.len());
    }
}
