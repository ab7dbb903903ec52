//! What each register is for, by its name.

use crate::part::catalogue::PORTS;
use crate::part::table::Register;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Each of these has the number of its port.
    Port(usize),
    Latch(usize),
    /// It says which pins are outputs, analogue or pulled up.
    PinSetting,
    /// Each of these has the number of its timer.
    TimerLow(usize),
    TimerHigh(usize),
    TimerControl(usize),
    /// It holds flags or enables of interrupts.
    Interrupts,
    SerialBuffer,
    SerialCommand,
    SerialStatus,
    Transmit,
    Receive,
    ReceiveStatus,
    EepromControl,
    EepromKey,
    /// RCON.
    ResetCause,
    /// Some peripheral looks at it when it needs to.
    Setting,
    /// It is not modelled, and these bits of it could change what the pins do.
    Unmodelled(u8),
}

const SETTINGS: &str = "OSCCON OSCTUNE PCON WDTCON ADCON0 ADCON2 ADRESL ADRESH PR2 CCPR1L CCPR1H \
    CCPR2L CCPR2H CCP1CON CCP2CON CCPTMRS0 SPBRG SPBRGH BAUDCON BAUDCTL SSPCON SSPCON1 SSPADD \
    TXSTA EEDATA EEDAT EEDATH EEADR EEADRH IOCA IOCB IOCBP IOCBN";

/// The bits that matter in a register that is not modelled. In any other, all do.
const MATTERING: [(&str, u8); 8] = [
    (
        "CM1CON0 CM2CON0 T1GCON T3GCON FVRCON VREFCON0 DACCON0 SRCON0",
        0x80,
    ),
    ("VRCON CVRCON", 0x40),
    ("LVDCON", 0x10),
    ("UCON", 0x08),
    ("PSTRCON PSTR1CON PSTR2CON", 0x0E),
    ("ECCPAS ECCP1AS CCP1AS CCP2AS", 0xF0),
    ("OSCCON2", 0x10),
    (
        "CM1CON1 CM2CON1 BORCON OSCSTAT SLRCON UCFG PWM1CON PWM2CON ECCP1DEL SSPMSK SSPCON3 \
         DACCON1 PR4 PR6 CCPTMRS1",
        0x00,
    ),
];

pub(crate) fn role(register: &Register) -> Role {
    let is_among = |list: &str| list.split(' ').any(|it| register.names.contains(&it));
    let by_name = register.names.iter().find_map(|name| role_by_name(name));
    let mattering = MATTERING.into_iter().find(|(names, _)| is_among(names));
    match by_name {
        Some(role) => role,
        None if is_among(SETTINGS) => Role::Setting,
        None => Role::Unmodelled(mattering.map_or(u8::MAX, |(_, mask)| mask)),
    }
}

fn role_by_name(name: &str) -> Option<Role> {
    let port_after = |stem: &str| {
        let letter = name.strip_prefix(stem)?.parse::<char>().ok()?;
        PORTS.iter().position(|&it| it == letter)
    };
    let timer = || usize::from(name.bytes().find(u8::is_ascii_digit).unwrap_or(b'0') - b'0');
    let starts = |stems: &[&str]| stems.iter().any(|stem| name.starts_with(stem));
    Some(match name {
        "TMR0" | "TMR1L" | "TMR2" | "TMR3L" => Role::TimerLow(timer()),
        "TMR0H" | "TMR1H" | "TMR3H" => Role::TimerHigh(timer()),
        "OPTION_REG" | "T0CON" | "T1CON" | "T2CON" | "T3CON" => Role::TimerControl(timer()),
        "SSPBUF" => Role::SerialBuffer,
        "SSPCON2" => Role::SerialCommand,
        "SSPSTAT" => Role::SerialStatus,
        "TXREG" => Role::Transmit,
        "RCREG" => Role::Receive,
        "RCSTA" => Role::ReceiveStatus,
        "EECON1" => Role::EepromControl,
        "EECON2" => Role::EepromKey,
        "RCON" => Role::ResetCause,
        "ADCON1" | "CMCON" | "INTCON2" => Role::PinSetting,
        _ if starts(&["TRIS", "ANSEL", "WPU"]) => Role::PinSetting,
        _ if starts(&["INTCON", "PIR", "PIE", "IPR", "IOCBF"]) => Role::Interrupts,
        _ => return (port_after("PORT").map(Role::Port)).or(port_after("LAT").map(Role::Latch)),
    })
}
