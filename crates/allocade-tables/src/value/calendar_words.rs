//! The words in dates, folded, in the languages of the headers.

use super::calendar::Cycle;

const MONTHS: [&str; 12] = [
    "january januar janner janvier enero janeiro gennaio januari styczen stycznia",
    "february februar fevrier febrero fevereiro febbraio februari luty lutego",
    "march marz maerz mrz mars marzo marco maart mrt marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maio maggio mei maj maja",
    "june juni juin junio junho giugno czerwiec czerwca",
    "july juli juillet julio julho luglio lipiec lipca",
    "august aout agosto augustus augusti sierpien sierpnia",
    "september septembre septiembre setiembre setembro settembre wrzesien wrzesnia",
    "october oktober octobre octubre outubro ottobre pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dezembro dicembre grudzien grudnia",
];

const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag \
    freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes \
    sabado domingo segunda terca quarta quinta sexta lunedi martedi mercoledi giovedi venerdi sabato domenica maandag \
    dinsdag woensdag donderdag vrijdag zaterdag zondag poniedziałek wtorek sroda czwartek piatek sobota niedziela mandag \
    tisdag onsdag torsdag fredag lordag sondag";

const FILLERS: &str = "st nd rd th er e o a de del do of the du vom am den feira starting commencing beginning ending \
    c wc we fy cy year no nr n r 年 月 日 년 월 일";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Word {
    Month(i8),
    /// `week` in `Week 3`.
    Counts(Cycle),
    /// A weekday, or a word such as `of`.
    Filler,
}

pub(super) fn meaning(word: &str) -> Option<Word> {
    let is_in = |list: &str| list.split(' ').any(|known| known == word);
    let starts = |list: &str, least: usize| word.len() >= least && list.split(' ').any(|known| known.starts_with(word));
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| starts(names, 3));
    Some(match (months.next(), months.next()) {
        (Some((month, _)), None) => Word::Month(month),
        _ if is_in("w wk week cw kw woche s sem semaine semana settimana tydzien vecka v") => Word::Counts(Cycle::Week),
        _ if is_in("m month monat mois mes") => Word::Counts(Cycle::Month),
        _ if is_in("q qtr quarter quartal trim trimestre") => Word::Counts(Cycle::Quarter),
        _ if word == "t" => Word::Counts(Cycle::QuarterOrOpen),
        _ if is_in("p period periode periodo d day tag jour dia round runde cycle") => Word::Counts(Cycle::Open),
        _ if starts(WEEKDAYS, 2) || is_in(FILLERS) => Word::Filler,
        _ => return None,
    })
}
