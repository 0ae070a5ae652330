import java.io.File;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

/** Prints a line for each file: its name, and the rules of PDF/A-3b that veraPDF finds broken. */
class CheckPdfa {
    public static void main(String[] paths) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var foundry = Foundries.defaultInstance();
        for (String path : paths) {
            var file = new File(path);
            try (var parser = foundry.createParser(file, PDFAFlavour.PDFA_3_B)) {
                var result = foundry.createValidator(PDFAFlavour.PDFA_3_B, false).validate(parser);
                var line = new StringBuilder(file.getName());
                result.getFailedChecks().keySet().forEach(
                    rule -> line.append(" " + rule.getClause() + "-" + rule.getTestNumber()));
                System.out.println(line + (result.isCompliant() ? "" : " not-compliant"));
            }
        }
    }
}
