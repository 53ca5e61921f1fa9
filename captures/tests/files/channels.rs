//! From channel names to signals.

use lcdconform_captures::{ChannelMap, Wanted};

/// The map as `signal=channel` pairs in the order of the channels, or the message.
fn resolve(channels: &str, wanted: Wanted, given: &str) -> String {
    let channels: Vec<String> = channels.split(',').map(str::to_owned).collect();
    match given.parse().and_then(|given| ChannelMap::resolve(&channels, wanted, &given)) {
        Ok(map) => {
            let mut pairs = map.pairs().to_vec();
            pairs.sort();
            pairs
                .iter()
                .map(|&(channel, signal)| format!("{signal}={}", channels[channel]))
                .collect::<Vec<_>>()
                .join(",")
        }
        Err(error) => error.to_string(),
    }
}

#[test]
fn usual_names_map_by_themselves() {
    assert_eq!(
        resolve("LCD_RS,R/W,EN,DB4,lcd_db[5],Data 6,d7,ir,VCC", Wanted::PARALLEL, ""),
        "rs=LCD_RS,rw=R/W,e=EN,d4=DB4,d5=lcd_db[5],d6=Data 6,d7=d7,vdd=VCC"
    );
    assert_eq!(resolve("SCK,MOSI,MISO,DC,CS#", Wanted::SPI_MODULE, ""), "sclk=SCK,sid=MOSI,rs=DC,cs=CS#");
    assert_eq!(resolve("CLK,SDA,SCL,MOSI,CSB", Wanted::SPI, ""), "sclk=CLK,sid=MOSI,cs=CSB");
    assert_eq!(resolve("CLK,SDA,SCL,MOSI,CSB", Wanted::I2C, ""), "sda=SDA,scl=SCL");
}

#[test]
fn an_analyzers_own_d_names_are_not_data_lines() {
    let inputs = "D0,D1,D2,D3,D4,D5,D6,D7";
    assert!(resolve(inputs, Wanted::PARALLEL, "").ends_with("--map 'rs=D0,e=D1,d4=D2,d5=D3,d6=D4,d7=D5'"));
    assert_eq!(resolve(inputs, Wanted::PARALLEL, "rs=D0,e=D1"), "rs=D0,e=D1,d4=D4,d5=D5,d6=D6,d7=D7");
    assert_eq!(
        resolve(inputs, Wanted::PARALLEL, "rs=D6,e=D7,d4=D0,d5=D1,d6=D2,d7=D3"),
        "d4=D0,d5=D1,d6=D2,d7=D3,rs=D6,e=D7"
    );
}

#[test]
fn what_is_missing_or_ambiguous_gets_the_channels_and_a_map_to_copy() {
    let message = resolve("LCDData0,LCDData1,LCDData2,LCDData3,LCDRS,LCDE", Wanted::PARALLEL, "");
    assert!(message.contains("The channels are: LCDData0, LCDData1"), "{message}");
    assert!(
        message.ends_with("--map 'rs=LCDRS,e=LCDE,d4=LCDData0,d5=LCDData1,d6=LCDData2,d7=LCDData3'"),
        "{message}"
    );
    let message = resolve("a.scl,b.scl,it's sda", Wanted::I2C, "");
    assert!(
        message.contains("scl could be `a.scl` or `b.scl`")
            && message.ends_with(r"'scl=a.scl,sda=it'\''s sda'"),
        "{message}"
    );
    assert!(resolve("SCL,SDA", Wanted::PARALLEL, "").contains("--bus pcf8574"));
}

#[test]
fn a_given_map_is_checked() {
    let table = [
        ("scl", "SIGNAL=CHANNEL"),
        ("sdl=SCL", "no signal is called `sdl`"),
        ("scl=SCL,scl=SDA", "mapped twice"),
        ("scl=SDA,sda=sda", "two signals"),
        ("scl=SCLL", "Did you mean `SCL`?"),
        ("e=SCL", "not a line of this bus"),
    ];
    for (given, words) in table {
        let message = resolve("SCL,SDA", Wanted::I2C, given);
        assert!(message.contains(words), "{given}: {message}");
    }
    assert_eq!(resolve("SCL,SDA,VDD", Wanted::I2C, " SCL = sda , sda=SCL, vdd="), "sda=SCL,scl=SDA");
}
