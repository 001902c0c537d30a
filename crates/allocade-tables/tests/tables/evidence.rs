//! Columns chosen by their headers and figures together, and the refusal where that cannot be done.

use crate::support::*;

/// Two campaigns over three days, under these headers. A letter says what each column holds.
fn table(headers: &str, kinds: &str) -> String {
    let rows = [
        (874.0, 2663.0, 31.0),
        (1469.0, 1990.0, 17.0),
        (1058.0, 2630.0, 29.0),
        (1132.0, 1853.0, 23.0),
        (715.0, 2216.0, 19.0),
        (1808.0, 2261.0, 37.0),
    ];
    let row = |(index, (spend, value, count)): (usize, (f64, f64, f64))| {
        let clicks = 40.0 * count + index as f64;
        let cell = |kind: char| match kind {
            'S' => spend,
            'V' => value,
            'N' => count,
            'c' => clicks,
            '0' => 0.0,
            'k' => [2500.0, 3000.0][index % 2],
            'p' => (100.0 * spend / clicks).round() / 100.0,
            'r' => (100.0 * value / spend).round() / 100.0,
            't' => spend + 2100.0 + count,
            'h' => (spend / 2.0).round() - count,
            's' => spend * 8.0,
            'v' => value * 8.0,
            'C' => spend * 100.0,
            'K' => spend / 1000.0,
            _ => value + 7.0 * count,
        };
        let cells = Vec::from_iter(kinds.chars().map(|kind| cell(kind).to_string()));
        format!("2026-03-0{},{},{}\n", 2 + index / 2, ["A", "B"][index % 2], cells.join(","))
    };
    format!("Date,Campaign,{headers}\n{}", rows.into_iter().enumerate().map(row).collect::<String>())
}

const RIGHT: &str = "2026-03-02,A,874,2663";

#[test]
fn the_figures_and_the_words_settle_it() {
    for (headers, kinds) in [
        ("Spend (goal),Cost,Sales (quota),Conv. value", "kSkV"),
        ("Spend [daily limit],Cost,Revenue", "kSV"),
        ("Spend (whatever),Cost,Revenue (LTV),Sales", "xSxV"),
        ("Spend cap,Cost,Revenue goal,Revenue", "kSkV"),
        ("Spend (net),Revenue (excl. VAT)", "SV"),
        ("Spend,Conv. value (by conv. time)", "SV"),
        ("Spend,Purchase value (7d click)", "SV"),
        ("Spend (pence),Revenue", "CV"),
        ("spend_cents,revenue", "CV"),
        ("\"Spend (thousands, net)\",Revenue", "KV"),
        ("Spend (x1000),Revenue", "KV"),
        ("Spend,Orders,Order_Amount", "SNV"),
        ("Spend,Leads,total_booking_value", "SNV"),
        ("Spend,Sales (units),Sales (EUR)", "SNV"),
        ("Marketingkosten,Bestellungen,Onlineumsatz", "SNV"),
        ("paid_media_spend,Calls,Revenue", "SNV"),
        ("Spend (EUR),Spend (USD),Revenue (USD)", "sSV"),
        ("Spend (USD),Revenue (EUR),Revenue (USD)", "SvV"),
        ("spend_usd,spend_account_currency,revenue_account_currency", "sSV"),
        ("spend_usd,cost,revenue", "sSV"),
        ("Cost,Clicks,CPC,ROAS,Revenue", "ScprV"),
        ("Cost,cost_micros,Revenue", "S0V"),
        ("Spend,TV spend,Revenue", "ShV"),
        ("Cost,Spend,Revenue", "tSV"),
    ] {
        let outcome = read(table(headers, kinds));
        assert_eq!(outcome.rows()[0], RIGHT, "{headers}");
        assert_eq!(outcome.histories().warnings, [""; 0], "{headers}");
    }
}

#[test]
fn a_choice_that_could_be_wrong_gets_a_warning() {
    for (headers, kinds, warning) in [
        ("Daily spend,Cost,Revenue", "kSV", "\"Daily spend\" never changes"),
        ("Spend,Cost,Clicks,Revenue", "pScV", "\"Spend\" looks like a ratio"),
        ("Cost,Revenue,Conv. value", "SrV", "\"Revenue\" looks like a ratio"),
        ("Spend,Cost,Revenue", "0SV", "\"Spend\" has no figures"),
        ("Spend,Cost,Revenue", "ShV", "could be \"Cost\""),
        ("Total cost,Flyers,Sales", "ShV", "could be \"Flyers\""),
        ("Spend,Revenue,Turnover", "SVx", "could be \"Turnover\""),
        ("Advertising,Total costs,Sales", "StV", "could be \"Total costs\""),
        ("Werbung,Gesamtkosten,Umsatz", "StV", "could be \"Gesamtkosten\""),
        ("Expenses,Flyers,Sales", "ShV", "could be \"Flyers\""),
        ("Cost,Facebook ad spend,Sales", "ShV", "could be \"Facebook ad spend\""),
        ("Cost,Ad_Outlay,Sales", "SxV", "could be \"Ad_Outlay\""),
        ("Spend (Google),Revenue", "SV", "brackets are not known"),
        ("Spend,Revenue (tax)", "SV", "brackets are not known"),
        ("cost_usd,revenue_local", "SV", "different currencies"),
    ] {
        assert_eq!(read(table(headers, kinds)).warns(warning).rows()[0], RIGHT, "{headers}");
    }
    for (headers, kinds, warning) in [
        ("Spend,Conversions,Basket revenue", "SNV", "could be \"Basket revenue\""),
        ("Spend,Orders,Takings", "SNV", "could be \"Takings\""),
        ("Spent,Total_Conversion,Approved_Conversion", "SVN", "could be \"Approved_Conversion\""),
        ("Outlay,Calls,Revenue", "SNV", "could be \"Outlay\""),
        ("Spend,Installs", "S0", "only zeros"),
        ("Spend,Revenue", "CV", "is 52 times"),
        ("Besuche,Umsatz", "cV", "looks like traffic"),
    ] {
        read(table(headers, kinds)).warns(warning);
    }
    read_with(table("Thousand EUR spend,Revenue", "KV"), "spend=Thousand EUR spend").warns("apply its scale");
    read(table("Spend,Clicks,Impressions,Conversions", "ScvN")).without_warning();
}

#[test]
fn with_prices_the_outcome_is_a_quantity() {
    assert_eq!(
        read_with(table("Spend,Revenue,Units,Price", "SVNk"), "price=price").without_warning().rows()[0],
        "2026-03-02,A,874,31,2500"
    );
    read_with(table("Spend,Revenue,Price", "SVk"), "price=price").warns("looks like money");
}

#[test]
fn a_column_that_is_something_else_is_never_taken_or_offered() {
    for (headers, kinds, flag) in [
        ("Cost (avg),Revenue", "pV", "spend"),
        ("Spend (whatever),Revenue", "kV", "spend"),
        ("Cost (each),Clicks,Revenue,Outlay", "pcVS", "spend"),
        ("Cost of sales,Revenue", "SV", "spend"),
        ("Clicks,Calls,Revenue", "cNV", "spend"),
        ("Spend,Revenue (ROAS)", "Sr", "sales"),
    ] {
        read(table(headers, kinds)).asks_for(flag);
    }
    assert!(!read(table("Cost (CPC),Revenue", "pV")).refused("Export the report again").to_string().contains("run:"));
}

/// Reads the file with the flags of the command that its refusal ends with.
#[track_caller]
fn as_advised(file: &str, flags: &str) -> Outcome {
    let message = read_with(file, flags).refused("run: allocade read in.csv --").to_string();
    let words = message
        .rsplit_once("in.csv --")
        .unwrap()
        .1
        .split(" --")
        .map(|flag| flag.replacen(' ', "=", 1).replace('"', ""));
    read_with(file, &Vec::from_iter(words).join(";"))
}

#[test]
fn one_refusal_ends_with_a_command_that_works() {
    for (file, flags, first_row) in [
        (table("Outlay,Takings", "SV"), "", RIGHT),
        (table("Operating costs,Ad budget,Revenue", "tSV"), "", RIGHT),
        (table("Shop takings,Daily budget,Clicks", "VSc"), "", RIGHT),
        (
            table("Spend (EUR),Spend (USD),Sales", "SsV")
                .replace("Campaign", "Who,What")
                .replace(",A,", ",A,x,")
                .replace(",B,", ",B,x,"),
            "",
            RIGHT,
        ),
        (table("Outlay,Takings", "SV").replace("Date,Campaign", "Booked on,Shop no"), "sales=Takings", RIGHT),
        ("Step,Where,In,Out\n1,7,10,20\n1,9,11,22\n2,7,12,25\n2,9,13,26".into(), "", "1,7,10,20"),
        (table("TV spend,Radio spend,Revenue", "ShV"), "", "2026-03-02,A,1280,2663,406,874"),
        ("DATE,revenue,tv_S,print_S,temp\n1,900,10,20,3\n2,950,11,21,4".into(), "", "1,,30,900,20,10,3"),
        ("week,tv,radio,revenue\n1,1,2,9\n2,2,1,8".into(), "spend=tv; spend=radio", "1,,3,9,2,1"),
    ] {
        assert_eq!(as_advised(&file, flags).rows()[0], first_row, "{file}");
    }
    let summary = read("Campaign,Outlay,Revenue\nA,1,2\nB,3,4");
    summary.refused("by day or week");
    summary.refused("--spend could be \"Outlay\"");
}

#[test]
fn headers_of_platforms_in_five_more_languages() {
    for header in [
        "Giorno;Campagna;Costo;Valore conv.",
        "Giorno;Nome della campagna;Importo speso (EUR);Risultati",
        "Dag;Campagne;Kosten;Conv.waarde",
        "Dag;Naam campagne;Besteed bedrag (EUR);Resultaten",
        "Dzień;Kampania;Koszt;Wartość konw.",
        "Dzień;Nazwa kampanii;Wydana kwota (PLN);Zakupy",
        "Dag;Kampanj;Kostnad;Konv.värde",
        "Dag;Kampanjnamn;Spenderat belopp (SEK);Resultat",
        "日;キャンペーン;費用;コンバージョン値",
        "日;キャンペーン名;消化金額（JPY）;購入のコンバージョン値",
    ] {
        read(format!("{header}\n2026-03-02;A;874;2663")).gives(RIGHT).without_warning();
    }
    read("日付,媒体,広告費(千円),売上\n2026年3月2日,A,0.874,\"2,663\"").gives(RIGHT);
    for date in
        ["2 marzo 2026", "maandag 2 maart 2026", "2 mrt. 2026", "2 marca 2026 r.", "måndag 2 mars 2026", "v.10 2026"]
    {
        read_rows(&format!("{date},A,874,2663"), "").gives(RIGHT);
    }
}

#[test]
fn lists_of_actions_count_a_purchase_once_in_any_container() {
    let lists = [
        r#"[{"action_type":"omni_purchase","value":"9"},{"action_type":"purchase","value":"9"},{"action_type":"add_to_cart","value":"50"}]"#,
        r#"[{"action_type":"offsite_conversion.fb_pixel_purchase","value":3},{"action_type":"offsite_conversion.fb_pixel_purchase","value":4}]"#,
        "[]",
    ];
    let rows = || ["A", "B", "C"].into_iter().zip(lists);
    let lines = rows()
        .map(|(name, list)| format!(r#"{{"date":1,"campaign_name":"{name}","action_values":{list},"spend":"5"}}"#));
    let printed = rows().map(|(name, list)| format!("1,{name},\"{}\",5\n", list.replace('"', "'")));
    for file in [
        Vec::from_iter(lines).join("\n"),
        format!("date,campaign_name,action_values,spend\n{}", printed.collect::<String>()),
    ] {
        read(&file).gives("1,A,5,9\n1,B,5,7\n1,C,5,0").without_warning();
        assert_eq!(read_with(&file, "sales=action_values.add_to_cart").rows()[0], "1,A,5,50");
    }
    read(r#"[{"date":1,"campaign":"A","spend":5,"actions":[{"action_type":"link_click","value":"70"},{"action_type":"lead","value":"2"}]}]"#).gives("1,A,5,2");
}
