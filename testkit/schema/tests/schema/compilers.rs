//! Our cells and stacks against those of the compilers' own code.

use fift_schema::{Datum, Party, Printer, Record, Schema};
use fift_vm::{Address, Builder, Cell, Engine, Outcome, Run, Tuple, Value, boc};
use serde_json::Value as Json;

use crate::{catalog_of, cell, explained, int, random, record, shown};

const CASES: usize = 60;

struct Contract {
    code: Cell,
    schema: Schema,
    data: Cell,
}

fn build(name: &str) -> Json {
    let path = format!("{}/tests/compiled/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

fn tolk() -> Contract {
    let build = build("kinds.tolk");
    let schema = Schema::from_tolk("Kinds", &build["abi"], &Json::Null).unwrap();
    Contract { code: boc::from_base64(build["code"].as_str().unwrap()).unwrap(), schema, data: Cell::default() }
}

fn tact(name: &str) -> Contract {
    let build = build(name);
    let code = boc::from_base64(build["code"].as_str().unwrap()).unwrap();
    let schema = Schema::from_tact(&build["abi"], &build["init"], Some(&code)).unwrap();
    let data = schema.storage()[0].new_record().unwrap().encode().unwrap();
    Contract { code, schema, data }
}

impl Contract {
    fn run(&self, stack: Vec<Value>) -> Outcome {
        let mut context = vec![Value::from(0); 16];
        context[8] = Address::default().to_slice().into();
        let mut run = Run::new(self.code.clone());
        run.stack = stack;
        run.data = self.data.clone();
        run.c7 = Tuple::from(vec![Tuple::from(context).into()]);
        let outcome = Engine::new().run(run);
        assert_eq!(outcome.exit_code, 0);
        outcome
    }

    fn call(&self, name: &str, mut stack: Vec<Value>) -> Vec<Value> {
        stack.push(fift_vm::method_id(name).into());
        self.run(stack).stack
    }

    fn get(&self, name: &str, argument: Option<Datum>) -> Datum {
        let method = self.schema.method(name).unwrap();
        let mut arguments = method.arguments().new_record().unwrap();
        if let Some(argument) = argument {
            let parameter = arguments.field_names().next().unwrap().to_owned();
            arguments = arguments.with(&parameter, &argument).unwrap();
        }
        let stack = self.call(name, method.to_stack(&arguments).unwrap());
        assert!(!name.starts_with("unpack") || method.named_results(&stack).is_some(), "{name}: {stack:?}");
        method.from_stack(&stack).unwrap()
    }

    /// The data after an empty internal message, which makes Tact write its storage.
    fn data_after_a_message(&self) -> Cell {
        let mut message = Builder::new();
        message.store_uint(0, 4).unwrap().store_slice(&Address::default().to_slice()).unwrap();
        let body = Cell::default().to_slice();
        self.run(vec![0.into(), 0.into(), message.build().unwrap().into(), body.into(), 0.into()])
            .committed
            .unwrap()
            .data
    }

    fn check(&self, record: &Record) {
        let name = record.name();
        let ours = record.encode().unwrap();
        let theirs = self.get(&format!("pack{name}"), Some(Datum::Record(record.clone())));
        assert_eq!(theirs, Datum::Cell(ours.clone()), "{record:?}");
        let Datum::Record(unpacked) = self.get(&format!("unpack{name}"), Some(theirs)) else { panic!("no record") };
        assert_eq!(unpacked.encode().unwrap(), ours, "{record:?}");
        assert_eq!(record.type_of().decode_cell(&ours).unwrap(), *record);
    }

    /// Checks random values of every type that has get-methods, and counts those types.
    fn check_all(&self) -> usize {
        let has_methods = |name: &str| name != "Custom" && self.schema.method(&format!("pack{name}")).is_some();
        let types: Vec<_> = self.schema.types().filter(|found| has_methods(found.name())).collect();
        let mut random = random();
        for found in &types {
            self.check(&found.new_record().unwrap());
            (0..CASES).for_each(|_| self.check(&found.generate(&mut random).unwrap()));
        }
        types.len()
    }
}

#[test]
fn tolk_packs_and_unpacks_every_kind_as_we_do() {
    assert_eq!(tolk().check_all(), 16);
}

#[test]
fn tact_packs_and_unpacks_every_kind_as_we_do() {
    let counts = ["kinds.tact-1.5", "kinds.tact-1.6", "later.tact-1.6"].map(|name| tact(name).check_all());
    assert_eq!(counts, [9, 9, 2]);
}

#[test]
fn long_arrays_are_chunked_as_tolk_does() {
    let contract = tolk();
    let catalog = catalog_of(contract.schema.clone());
    let point = Datum::Record(record(&catalog, "Point", &[("x", int(-1))]));
    for length in [31, 32, 63, 64, 255] {
        let numbers = Datum::List((0..length).map(int).collect());
        let points = Datum::List((0..length).map(|_| point.clone()).collect());
        contract.check(&record(&catalog, "Arrays", &[("a", numbers.clone()), ("b", points)]));
        contract.check(&record(&catalog, "Shelves", &[("c", numbers)]));
    }
}

#[test]
fn defaults_are_the_compilers() {
    let contract = tolk();
    let ours = record(&catalog_of(contract.schema.clone()), "Defaults", &[]);
    assert_eq!(contract.get("defaults", None), Datum::Cell(ours.encode().unwrap()));
}

#[test]
fn a_custom_serializer_leaves_bits() {
    let contract = tolk();
    let catalog = catalog_of(contract.schema.clone());
    let method = contract.schema.method("packCustom").unwrap();
    let Datum::Cell(packed) =
        method.from_stack(&contract.call("packCustom", vec![1.into(), 0xabc.into(), 2.into()])).unwrap()
    else {
        panic!("no cell")
    };
    assert_eq!(shown(&catalog, "Custom", &packed), "Custom {before 1, short x{ABC}, after 2}");
    let bits = Datum::Slice(cell("1010 1011 1100", &[]).into());
    let built = record(&catalog, "Custom", &[("before", int(1)), ("short", bits), ("after", int(2))]);
    assert_eq!(built.encode().unwrap(), packed);

    let custom = catalog.find("Custom").unwrap();
    assert!(explained(custom.generate(&mut random())).starts_with("`short`: Short has a custom serializer"));
    assert!(custom.generate_except(&["short"], &mut random()).is_ok());
}

#[test]
fn a_custom_field_within_another_can_be_left_to_the_caller() {
    let mut abi = build("kinds.tolk")["abi"].take();
    let declarations = abi["declarations"].as_array_mut().unwrap();
    let custom = declarations.iter().find(|found| found["name"] == "Custom").unwrap()["ty_idx"].clone();
    declarations.iter_mut().find(|found| found["name"] == "Pong").unwrap()["fields"][0]["ty_idx"] = custom;
    let outer = catalog_of(Schema::from_tolk("Kinds", &abi, &Json::Null).unwrap()).find("Pong").unwrap();
    assert!(explained(outer.generate_except(&["at.after"], &mut random())).starts_with("`at.short`: Short has"));
    let bits = Datum::Slice(cell("1010", &[]).into());
    let made = outer.generate_except(&["at.short"], &mut random()).unwrap().with("at.short", &bits).unwrap();
    assert_eq!(made.encode().unwrap().bit_len(), 3 + 8 + 4 + 8);
}

#[test]
fn fields_whose_place_a_custom_serializer_hides_are_not_guessed() {
    let mut abi = build("kinds.tolk")["abi"].take();
    let custom =
        abi["declarations"].as_array_mut().unwrap().iter_mut().find(|found| found["name"] == "Custom").unwrap();
    custom["fields"][2]["ty_idx"] = custom["fields"][1]["ty_idx"].clone();
    let catalog = catalog_of(Schema::from_tolk("Kinds", &abi, &Json::Null).unwrap());
    let packed = cell("0000 0001 1010 1011", &[]);
    assert_eq!(shown(&catalog, "Custom", &packed), "Custom {before 1, short x{AB}, after ?}");
    let record = catalog.find("Custom").unwrap().decode_cell(&packed).unwrap();
    assert_eq!(record.encode().unwrap(), packed);
    assert!(explained(record.get("after")).contains("custom serializer"));
}

#[test]
fn tact_reads_and_writes_our_storage() {
    for name in ["kinds.tact-1.5", "kinds.tact-1.6", "later.tact-1.6", "parent.tact-1.6", "hen.tact-1.6"] {
        let mut contract = tact(name);
        let catalog = catalog_of(contract.schema.clone());
        let layouts: Vec<_> =
            contract.schema.types().filter(|found| found.name().starts_with(contract.schema.name())).collect();
        assert_eq!(layouts.len(), if name.starts_with("later") { 1 } else { 2 });
        for layout in layouts {
            contract.data = layout.new_record().unwrap().with("total", &int(77)).unwrap().encode().unwrap();
            assert_eq!(contract.get("total", None), int(77), "{name}");
            let own = Party { schema: Some(&contract.schema), code: None };
            let written = catalog.storage(&contract.data_after_a_message(), own).unwrap();
            assert_eq!(written.name(), format!("{}$Data", contract.schema.name()));
            assert_eq!(written.get("total").unwrap(), int(77));
        }
    }
}

#[test]
fn an_abi_without_its_package_still_reads_tacts_storage() {
    for name in ["kinds.tact-1.5", "kinds.tact-1.6", "later.tact-1.6", "hen.tact-1.6"] {
        let bare = Schema::from_tact(&build(name)["abi"], &Json::Null, None).unwrap();
        let own = Party { schema: Some(&bare), code: None };
        let stored = catalog_of(bare.clone()).storage(&tact(name).data_after_a_message(), own).unwrap();
        assert_eq!(stored.get("total").unwrap(), int(0), "{name}");
    }
}

#[test]
fn symbol_types_serve_where_there_is_no_contract_declaration() {
    let schema = Schema::from_tolk("counter", &Json::Null, &build("counter.tolk")["symbols"]).unwrap();
    let catalog = catalog_of(schema.clone());
    let own = Party { schema: Some(&schema), code: None };
    let printer = Printer::plain(&catalog);
    let body = record(&catalog, "Add", &[("amount", int(5))]).encode().unwrap();
    assert_eq!(printer.record(&catalog.message(&body.to_slice(), Party::default(), own).unwrap()), "Add {amount 5}");
    let data = Builder::new().store_uint(7, 64).unwrap().build().unwrap();
    assert_eq!(printer.record(&catalog.storage(&data, own).unwrap()), "Storage {total 7}");
    assert_eq!(schema.method("counter").unwrap().from_stack(&[7.into()]).unwrap(), int(7));
    assert!(catalog.find("PackOptions").is_err());
}

#[test]
fn a_damaged_abi_is_an_error_with_its_place() {
    let mut abi = build("kinds.tolk")["abi"].take();
    let point = abi["declarations"].as_array_mut().unwrap().iter_mut().find(|found| found["name"] == "Point").unwrap();
    point["fields"][1]["ty_idx"] = 9999.into();
    let error = explained(Schema::from_tolk("Kinds", &abi, &Json::Null));
    assert_eq!(error, "`Point.y.ty_idx`: expected an index into \"unique_types\"");

    let endless = serde_json::json!({"types": [{"name": "A", "fields": [{"name": "a", "type": {"type": "A"}}]}]});
    assert!(explained(Schema::from_tact(&endless, &Json::Null, None)).ends_with("A holds itself, or nests too deeply"));
}
